import { child, component, field, html, pageLinks, paginate, reactive } from 'tightwire'
import { z } from 'zod'
import { products } from './store'

/** A drop-down that a parent binds with `model`. Its options follow the parent's. */
export const Dropdown = component('dropdown')
  .props({ label: z.string(), options: reactive(z.array(z.string())) })
  .state({ value: field(z.string(), '', { modelable: true }) })
  .render(
    ({ props }) => html`<label class="grow">${props.label}
      <select wire:model="value" disabled="${!props.options.length}">
        <option value="">All</option>
        ${props.options.map((option) => html`<option>${option}</option>`)}
      </select>
    </label>`,
  )

const filterFields = {
  department: field(z.string(), '', { url: true }),
  shelf: field(z.string(), '', { url: true }),
}

/** The shelves depend on the department. It knows nothing of the table, and only says what was chosen. */
export const Filters = component('filters')
  .state(filterFields)
  .updated('department', ({ reset }) => reset('shelf'))
  .updated(({ state, dispatch }) => dispatch('filtered', state))
  .render(
    ({ state }) => html`<form class="row" role="search">
      ${child(Dropdown, { label: 'Department', options: products.departments() }, { model: { path: 'department', live: true } })}
      ${child(Dropdown, { label: 'Shelf', options: products.shelves(state.department) }, { model: { path: 'shelf', live: true } })}
    </form>`,
  )

export const ProductTable = component('product-table')
  .state({ ...filterFields, page: field(z.int().min(1), 1, { url: { history: true } }) })
  .computed('products', ({ state }) =>
    paginate(state.page, {
      perPage: 8,
      count: () => products.count(state),
      rows: ({ offset, limit }) => products.list(state, offset, limit),
    }),
  )
  .on('filtered', z.object({ department: z.string(), shelf: z.string() }), ({ state, fill }, filter) => {
    if (filter.department !== state.department || filter.shelf !== state.shelf) fill({ ...filter, page: 1 })
  })
  .render(async ({ computed }) => {
    const page = await computed.products
    return html`<div class="stack">
      <table>
        <thead><tr><th>Product</th><th>Department</th><th class="number">Price</th></tr></thead>
        <tbody>
          ${page.items.map(
            ({ id, name, department, cents }) =>
              html`<tr wire:key="${id}"><td>${name}</td><td>${department}</td><td class="number">€${(cents / 100).toFixed(2)}</td></tr>`,
          )}
        </tbody>
      </table>
      <div class="row wrap spread">
        <span class="muted" role="status">${page.from}–${page.to} of ${page.total}</span>
        ${pageLinks(page)}
      </div>
    </div>`
  })

export const Catalogue = component('catalogue').render(
  () => html`<div>
    <h1>Catalogue</h1>
    <p class="lead">Dependent drop-downs filter a table in another component, by an event. The filter and the page are in the URL.</p>
    <div class="card stack">${child(Filters)}${child(ProductTable)}</div>
  </div>`,
)
