import sqlite from 'node-sqlite3-wasm'

/** One SQLite database for all the examples. It is in memory unless DATABASE names a file. */
export const database = new sqlite.Database(process.env.DATABASE)

type Parameter = string | number | null

export const all = <Row>(sql: string, ...parameters: Parameter[]): Row[] => database.all(sql, parameters) as Row[]
export const one = <Row>(sql: string, ...parameters: Parameter[]): Row | undefined => all<Row>(sql, ...parameters)[0]
export const run = (sql: string, ...parameters: Parameter[]): number =>
  Number(database.run(sql, parameters).lastInsertRowid)
