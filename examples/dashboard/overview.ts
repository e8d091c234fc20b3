import { component, field, html, island, region } from 'tightwire'
import { z } from 'zod'
import { orders } from './store'

export const Overview = component('overview')
  .state({ search: field(z.string(), '') })
  .subscribe('orders')
  .on('order-added')
  .computed('sales', () => orders.byRegion(), { expose: true })
  .computed('found', ({ state }) => orders.find(state.search))
  .computed('best', () => orders.bestCustomers())
  .action('add', ({ broadcast }) => {
    orders.add()
    broadcast('orders', 'order-added')
  })
  .island(
    'best',
    async ({ computed }) => html`<table id="best">
      <thead><tr><th>Customer</th><th class="number">Sales</th></tr></thead>
      <tbody>${(await computed.best).map(({ name, euros }) => html`<tr><td>${name}</td><td class="number">€${euros}</td></tr>`)}</tbody>
    </table>
    <button wire:click="$refresh">Run it again</button>
    <p class="muted">This is run <span id="runs">${orders.slowRuns}</span> of a slow report. A search does not run it.</p>`,
    { lazy: true, placeholder: html`<p class="muted" aria-busy="true">Running the report…</p>` },
  )
  .render(
    ({ computed }) => html`<div class="columns">
      <section class="card stack">
        <h2>Sales by region</h2>
        ${region('sales-chart', { fallback: 'Loading…' })}
        <button class="primary" wire:click="add">Add an order</button>
        <p class="muted">Open this page in a second tab: both charts follow.</p>
      </section>
      <section class="card stack">
        <h2>Latest orders</h2>
        <label>Find an order<input type="search" wire:model.live="search" placeholder="Customer"></label>
        <ul class="list" id="found">
          ${computed.found.map(({ id, customer, euros }) => html`<li class="row spread" wire:key="${id}"><span>#${id} ${customer}</span>€${euros}</li>`)}
        </ul>
        <p class="muted" role="status">${!computed.found.length && 'No order matches.'}</p>
      </section>
      <section class="card stack"><h2>Best customers</h2>${island('best')}</section>
    </div>`,
  )
