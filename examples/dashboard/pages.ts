import { setTimeout } from 'node:timers/promises'
import { type App, component, field, html, island, type Layout } from 'tightwire'
import { z } from 'zod'
import { Overview } from './overview'
import { orders } from './store'

const PER_PAGE = 30

/** Each load adds one page of rows to the island. The rows that are there are neither rendered nor sent again. */
const Orders = component('orders')
  .state({ before: field(z.number(), Number.MAX_SAFE_INTEGER, { locked: true }) })
  .computed('rows', ({ state }) => orders.before(state.before, PER_PAGE))
  .computed('hasMore', ({ computed }) => computed.rows.length === PER_PAGE, { expose: true })
  .action('more', ({ state, computed }) => {
    state.before = computed.rows.at(-1)?.id ?? 0
  })
  .island('rows', ({ computed }) =>
    computed.rows.map(
      ({ id, customer, region, euros }) =>
        html`<li class="row spread" wire:key="${id}"><span>#${id} ${customer}, ${region}</span>€${euros}</li>`,
    ),
  )
  .render(
    () => html`<section class="card stack">
      <h2>Every order, newest first</h2>
      <ul class="list" id="orders">${island('rows')}</ul>
      <button id="more" wire:show="hasMore" wire:intersect="more" wire:click="more" wire:island.append="rows">Load more</button>
    </section>`,
  )

const Summary = component('summary')
  .state({ answer: field(z.string(), '', { locked: true }) })
  .action('write', async ({ state, stream, signal }) => {
    const sales = orders.byRegion().map(({ name, euros }) => `€${euros} in the ${name}`)
    state.answer = `There are ${orders.count()} orders, which come to ${sales.join(', ')} in all.`
    for (const [i, word] of state.answer.split(' ').entries()) {
      if (signal.aborted) return
      await stream('answer', i ? ` ${word}` : word, { replace: i === 0 })
      await setTimeout(70)
    }
  })
  .render(
    ({ state }) => html`<section class="card stack">
      <h2>An answer that arrives word by word</h2>
      <button class="primary" wire:click="write" wire:loading.attr="disabled">Write a summary</button>
      <p id="answer" wire:stream="answer">${state.answer}</p>
    </section>`,
  )

const PAGES = [
  { path: '/dashboard', title: 'Overview', definition: Overview },
  { path: '/dashboard/orders', title: 'Orders', definition: Orders },
  { path: '/dashboard/summary', title: 'Summary', definition: Summary },
]

export function addDashboard(app: App, outer: Layout): void {
  const layout: Layout = (parts) =>
    outer({
      ...parts,
      content: html`<h1>Dashboard</h1>
        <p class="lead">Start the player, and move between the pages: nothing reloads.</p>
        <div class="row wrap spread toolbar">
          <nav class="tabs" aria-label="Dashboard">
            ${PAGES.map(({ path, title }) => html`<a href="${path}" wire:navigate.hover>${title}</a>`)}
          </nav>
          <div wire:persist="player"><audio controls loop src="/tune.wav" aria-label="Music"></audio></div>
        </div>
        ${parts.content}`,
    })
  for (const { path, title, definition } of PAGES) app.page(path, definition, { title, layout })
}
