import { taxiTreesCase } from '../programs/taxi-trees/contenders.js';

export default taxiTreesCase('forest', 'RandomForestRegressor on 1 million taxi rows, Parquet to test RMSE');
