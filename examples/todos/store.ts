import { all, database, one, run } from '../shared/database'

export interface Todo {
  id: number
  label: string
  done: boolean
}

database.exec(
  'create table if not exists todos (id integer primary key, label text not null, done integer not null default 0)',
)

export const todos = {
  all: (): Todo[] => all<Todo>('select * from todos order by id').map((row) => ({ ...row, done: Boolean(row.done) })),
  add: (label: string): number => run('insert into todos (label) values (?)', label),
  mark: (id: number, done: boolean): number => run('update todos set done = ? where id = ?', Number(done), id),
  remove: (id: number): number => run('delete from todos where id = ?', id),
}

if (!one('select 1 from todos')) {
  todos.mark(todos.add('Start the example'), true)
  todos.add('Type in one column')
  todos.add('Reload the page')
}
