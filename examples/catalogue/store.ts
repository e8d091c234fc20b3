import { all, database, one, run } from '../shared/database'

export interface Product {
  id: number
  name: string
  department: string
  shelf: string
  cents: number
}

export interface Filter {
  department: string
  shelf: string
}

const SHELVES = {
  Garden: ['Pots', 'Spades', 'Hoses'],
  Kitchen: ['Pans', 'Knives', 'Kettles'],
  Office: ['Lamps', 'Chairs'],
}
const RANGES = ['Alder', 'Birch', 'Cedar', 'Elm', 'Fir', 'Hazel', 'Larch', 'Maple', 'Oak', 'Pine', 'Rowan', 'Yew']
const MATCHES = "(?1 = '' or department = ?1) and (?2 = '' or shelf = ?2)"

database.exec(
  'create table if not exists products (id integer primary key, name text, department text, shelf text, cents integer)',
)

if (!one('select 1 from products')) {
  for (const range of RANGES) {
    for (const [department, shelves] of Object.entries(SHELVES)) {
      for (const shelf of shelves) {
        const cents = 499 + ((range.charCodeAt(0) * 37 + shelf.charCodeAt(1) * 11) % 90) * 100
        run(
          'insert into products values (null, ?, ?, ?, ?)',
          `${range} ${shelf.toLowerCase()}`,
          department,
          shelf,
          cents,
        )
      }
    }
  }
}

const names = (sql: string, ...parameters: string[]): string[] =>
  all<{ name: string }>(sql, ...parameters).map(({ name }) => name)

export const products = {
  departments: (): string[] => names('select distinct department as name from products order by 1'),
  shelves: (department: string): string[] =>
    names('select distinct shelf as name from products where department = ? order by 1', department),
  count: ({ department, shelf }: Filter): number =>
    one<{ count: number }>(`select count(*) as count from products where ${MATCHES}`, department, shelf)?.count ?? 0,
  list: ({ department, shelf }: Filter, offset: number, limit: number): Product[] =>
    all(`select * from products where ${MATCHES} order by id limit ?3 offset ?4`, department, shelf, limit, offset),
}
