import { TightwireError } from '../../../protocol/error'
import { flatten } from '../../../protocol/values'
import type { Awaitable } from '../../environment'
import { admit } from '../../schema/adapters'
import type { Held, Schema } from '../../schema/infer'

/** One page of rows, found by its number. It is plain data, so it can be exposed and cached. */
export interface Page<Item> {
  items: Item[]
  /** The page that is shown, which is the last one if a later one was asked for. */
  page: number
  perPage: number
  /** `null` when there is no `count`. */
  total: number | null
  lastPage: number | null
  /** The positions of the first and last item, counting from 1. Both are 0 on an empty page. */
  from: number
  to: number
  /** The numbers of the neighbouring pages, where they exist. */
  previous: number | null
  next: number | null
}

/** One page of rows, found by a cursor. `previous` and `next` are the cursors of its neighbours. */
export interface CursorPage<Item> {
  items: Item[]
  perPage: number
  previous: string | null
  next: string | null
}

function checkSize(perPage: number): number {
  if (Number.isSafeInteger(perPage) && perPage > 0) return perPage
  throw new TightwireError('invalid_config', `perPage must be a whole number above 0, not ${perPage}.`)
}

/**
 * Fetches a page by its number. Without `count`, one row more is fetched to learn whether there is a next page.
 *
 * @example
 * .computed('users', ({ state }) => paginate(state.page, {
 *   count: () => db.users.count(),
 *   rows: ({ offset, limit }) => db.users.list(offset, limit),
 * }))
 */
export async function paginate<Item>(
  requested: number,
  options: {
    perPage?: number
    count?: () => Awaitable<number>
    rows: (range: { offset: number; limit: number }) => Awaitable<readonly Item[]>
  },
): Promise<Page<Item>> {
  const perPage = checkSize(options.perPage ?? 15)
  const total = options.count ? await options.count() : null
  const lastPage = total === null ? null : Math.max(1, Math.ceil(total / perPage))
  const isValid = Number.isSafeInteger(requested * perPage) && Number.isInteger(requested) && requested > 0
  const page = Math.min(isValid ? requested : 1, lastPage ?? Number.POSITIVE_INFINITY)
  const offset = (page - 1) * perPage
  const rows = await options.rows({ offset, limit: total === null ? perPage + 1 : perPage })
  const items = rows.slice(0, perPage)
  const hasMore = lastPage === null ? rows.length > perPage : page < lastPage
  const [from, to] = items.length ? [offset + 1, offset + items.length] : [0, 0]
  return {
    items,
    page,
    perPage,
    total,
    lastPage,
    from,
    to,
    previous: page > 1 ? page - 1 : null,
    next: hasMore ? page + 1 : null,
  }
}

/**
 * Fetches a page by a cursor, which stays right while rows come and go. `rows` returns up to `limit` rows, nearest
 * first: in the list's order from `after`, or against it from `before`. A cursor that does not fit `schema` is the first page.
 *
 * @example
 * paginateByCursor(state.cursor, { schema: z.number(), key: (post) => post.id, rows: (range) => db.posts.from(range) })
 */
export async function paginateByCursor<Item, S extends Schema>(
  cursor: string | null | undefined,
  options: {
    perPage?: number
    schema: S
    rows: (range: { after?: Held<S>; before?: Held<S>; limit: number }) => Awaitable<readonly Item[]>
    key: (item: Item) => Held<S>
  },
): Promise<CursorPage<Item>> {
  const perPage = checkSize(options.perPage ?? 15)
  const [, side, json = ''] = /^(after|before):(.*)$/s.exec(cursor ?? '') ?? []
  const { value, problem } = await (async () => admit(options.schema, JSON.parse(json)))().catch(() => ({
    problem: 'junk',
    value: 0,
  }))
  const rows = await options.rows({ ...(problem ? {} : { [side as string]: value }), limit: perPage + 1 })
  const isBackward = !problem && side === 'before'
  const hasMore = rows.length > perPage
  // Going back to the start shows a full first page, and so does a cursor past the end.
  if (!problem && (isBackward ? !hasMore : !rows.length)) return paginateByCursor(null, options)
  const items = isBackward ? rows.slice(0, perPage).reverse() : rows.slice(0, perPage)
  const at = (name: string, item: Item | undefined): string | null =>
    item === undefined ? null : `${name}:${JSON.stringify(flatten(options.key(item)))}`
  return {
    items,
    perPage,
    previous: problem ? null : at('before', items[0]),
    next: isBackward || hasMore ? at('after', items.at(-1)) : null,
  }
}
