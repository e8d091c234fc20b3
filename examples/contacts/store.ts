import { all, database, one, run } from '../shared/database'

export interface Contact {
  id: number | null
  name: string
  email: string
  age: number | null
  phones: { id: string; number: string }[]
}

type Row = Omit<Contact, 'phones'> & { id: number; phones: string }

database.exec(
  'create table if not exists contacts (id integer primary key, name text, email text unique collate nocase, age integer, phones text)',
)

export const contacts = {
  all: (): (Contact & { id: number })[] =>
    all<Row>('select * from contacts order by name').map((row) => ({ ...row, phones: JSON.parse(row.phones) })),
  isTaken: (email: string, except: number | null): boolean =>
    !!one('select 1 from contacts where email = ? and id is not ?', email, except),
  save: ({ id, name, email, age, phones }: Contact): number =>
    run(
      'insert into contacts values (?1, ?2, ?3, ?4, ?5) on conflict (id) do update set name = ?2, email = ?3, age = ?4, phones = ?5',
      id,
      name,
      email,
      age,
      JSON.stringify(phones),
    ),
}

if (!one('select 1 from contacts'))
  contacts.save({ id: null, name: 'Front desk', email: 'desk@example.com', age: null, phones: [] })
