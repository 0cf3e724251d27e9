import { taxiTreesCase } from '../programs/taxi-trees/contenders.js';

export default taxiTreesCase('gbt', 'GBTRegressor on 1 million taxi rows, Parquet to test RMSE');
