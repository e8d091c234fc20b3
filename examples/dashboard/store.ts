import { setTimeout } from 'node:timers/promises'
import { all, database, one, run } from '../shared/database'

export interface Order {
  id: number
  customer: string
  region: string
  euros: number
}

export interface Total {
  name: string
  euros: number
}

const CUSTOMERS = ['Bakery', 'Bookshop', 'Cinema', 'Florist', 'Garage', 'Hotel', 'Library']
const REGIONS = ['North', 'East', 'South', 'West']

database.exec('create table if not exists orders (id integer primary key, customer text, region text, euros integer)')

const pick = (list: string[]): string => list[Math.floor(Math.random() * list.length)] as string
const totalsBy = (column: 'customer' | 'region', order: string): Total[] =>
  all(`select ${column} as name, sum(euros) as euros from orders group by 1 order by ${order}`)

export const orders = {
  /** How often the slow query has run. */
  slowRuns: 0,
  add: (most = 900): number =>
    run(
      'insert into orders values (null, ?, ?, ?)',
      pick(CUSTOMERS),
      pick(REGIONS),
      20 + Math.floor(Math.random() * most),
    ),
  count: (): number => one<{ count: number }>('select count(*) as count from orders')?.count ?? 0,
  byRegion: (): Total[] => totalsBy('region', 'name'),
  find: (text: string): Order[] =>
    all('select * from orders where instr(lower(customer), lower(?)) order by id desc limit 5', text),
  before: (id: number, limit: number): Order[] =>
    all('select * from orders where id < ? order by id desc limit ?', id, limit),
  /** Stands for a report that takes a while. */
  async bestCustomers(): Promise<Total[]> {
    orders.slowRuns++
    await setTimeout(800)
    return totalsBy('customer', 'euros desc limit 4')
  },
}

for (let i = orders.count(); i < 200; i++) orders.add(80)
