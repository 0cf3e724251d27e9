export { col, lit } from '../column.js';
export { udf } from '../udf.js';
export { Window } from '../window.js';
