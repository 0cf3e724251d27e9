/** In a file of its own, so that the command line can list them without loading the parser. */
export const SQL_DIALECTS = ['duckdb', 'spark'] as const;
