// The components that are measured, and the hand-written code that they are measured against.
import { child, component, field, html, reactive } from 'tightwire'
import { z } from 'zod'

export const SECRET = 'a-secret-for-benchmarks-and-for-nothing-else'

const WORDS = ['pretty', 'large', 'big & small', 'tall', "plain o'", 'red', 'yellow', 'blue', 'table', 'chair', 'house']
export const makeRows = (count, first = 1) =>
  Array.from({ length: count }, (_, i) => ({
    id: first + i,
    label: `${WORDS[(first + i) % 11]} ${WORDS[(first + i) % 7]} ${WORDS[(first + i) % 5]}`,
  }))

export const Counter = component('counter')
  .state({ count: field(z.number(), 0) })
  .action('increment', ({ state }) => {
    state.count++
  })
  .render(({ state }) => html`<button wire:click="increment">Clicked ${state.count} times</button>`)

const tableRow = ({ id, label }, selected) =>
  html`<tr wire:key="${id}" class="${id === selected ? 'selected' : 'row'}"><td class="id">${id}</td><td><a wire:click="select(${id})">${label}</a></td><td class="spacer"></td></tr>`

/** A table whose rows come from outside, as from a database. `change` edits that list before it is rendered. */
export const table = (count) => {
  const [rows, others] = [makeRows(count), makeRows(count, count + 1)]
  const lists = {
    none: rows,
    insert: rows.toSpliced(count / 2, 0, others[0]),
    remove: rows.toSpliced(count / 2, 1),
    move: [...rows.slice(1), rows[0]],
    replace: others,
  }
  const definition = component(`table-${count}`)
    .state({ selected: field(z.number(), 0), change: field(z.enum(Object.keys(lists)), 'none') })
    .action('select', [z.number()], ({ state }, id) => {
      state.selected = id
    })
    .render(
      ({ state }) =>
        html`<div><h1>Selected: ${state.selected}</h1><table><tbody>${lists[state.change].map((row) => tableRow(row, state.selected))}</tbody></table></div>`,
    )
  return { definition, lists }
}

export const BigForm = component('big-form')
  .state(
    Object.fromEntries(
      Array.from({ length: 50 }, (_, i) => [`field${i}`, field(z.string().min(3), `The value of field ${i}`)]),
    ),
  )
  .render(
    ({ state, errors }) =>
      html`<form>${Object.entries(state).map(([name, value]) => html`<div class="field"><label>${name} <input wire:model.live="${name}"></label><small>${value.length} characters</small><p class="error">${errors.first(name)}</p></div>`)}</form>`,
  )

export const heldItems = (count) =>
  component(`held-${count}`)
    .state({ items: field(z.array(z.object({ id: z.number(), label: z.string() })), () => makeRows(count)) })
    .render(
      ({ state }) => html`<ul>${state.items.map(({ id, label }) => html`<li wire:key="${id}">${label}</li>`)}</ul>`,
    )

export const Leaf = component('leaf')
  .props({ id: z.number(), query: reactive(z.string()) })
  .render(({ props }) => html`<li>${props.id} ${props.query}</li>`)
export const parentOf = (count) =>
  component(`parent-${count}`).render(
    () => html`<ul>${makeRows(count).map(({ id }) => child(Leaf, { id, query: 'a' }, { key: id }))}</ul>`,
  )

const ENTITIES = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;', '\r': '&#13;' }
const SPECIAL = /[&<>"'\r]/
export const escapeText = (text) => (SPECIAL.test(text) ? text.replace(/[&<>"'\r]/g, (char) => ENTITIES[char]) : text)

/** The same table by hand, with the same escaping. */
export function tableByHand(rows, selected) {
  let text = `<div><h1>Selected: ${selected}</h1><table><tbody>`
  for (const { id, label } of rows) {
    text += `<tr wire:key="${id}" class="${id === selected ? 'selected' : 'row'}"><td class="id">${id}</td><td><a wire:click="select(${id})">${escapeText(label)}</a></td><td class="spacer"></td></tr>`
  }
  return `${text}</tbody></table></div>`
}

export const snapshotIn = (markup) =>
  /wire:snapshot='([^']*)'/
    .exec(markup)[1]
    .replaceAll('&#39;', "'")
    .replaceAll('&lt;', '<')
    .replaceAll('&gt;', '>')
    .replaceAll('&amp;', '&')

export const commitBody = (snapshot, parts) =>
  JSON.stringify({ url: '/', commits: [{ snapshot, updates: [], calls: [], patch: true, ...parts }] })
export const HEADERS = { 'content-type': 'application/json', 'x-tightwire': '1' }
export const post = (app, body) =>
  app.fetch(new Request('http://localhost/_tightwire/commit', { method: 'POST', headers: HEADERS, body }))
