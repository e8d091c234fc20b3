import { component, field, html, region } from 'tightwire'
import { z } from 'zod'
import { FILTERS } from './filters'
import { todos } from './store'

export const Todos = component('todos')
  .state({
    draft: field(z.string().trim().min(1).max(80), '', { label: 'The todo', validateOnUpdate: false }),
    filter: field(z.enum(FILTERS), 'all', { url: true }),
  })
  .computed('all', () => todos.all())
  .computed(
    'shown',
    ({ state, computed }) =>
      computed.all.filter(({ done }) => state.filter === 'all' || done === (state.filter === 'done')),
    { expose: true },
  )
  .computed('remaining', ({ computed }) => computed.all.filter(({ done }) => !done).length, { expose: true })
  .action('add', async ({ validate, reset }) => {
    todos.add((await validate()).draft)
    reset('draft')
  })
  .action('mark', [z.number(), z.boolean()], (_, id, done) => void todos.mark(id, done))
  .action('remove', [z.number()], (_, id) => void todos.remove(id))
  .render(
    ({ state, computed, errors }) => html`<div>
      <h1>Todos</h1>
      <p class="lead">One server component, shown three ways. Type or click in any column, and the others follow.</p>
      <div class="columns">
        <section class="card" aria-labelledby="html">
          <h2 id="html">Server HTML</h2>
          <div class="stack">
            <form wire:submit="add">
              <div class="row">
                <input wire:model="draft" aria-label="New todo" placeholder="What needs doing?" autocomplete="off">
                <button class="primary">Add</button>
              </div>
              ${errors.has('draft') && html`<p class="error" role="alert">${errors.first('draft')}</p>`}
            </form>
            <ul class="list">
              ${computed.shown.map(
                ({ id, label, done }) => html`<li wire:key="${id}" class="row ${done && 'done'}">
                  <label class="row grow">
                    <input type="checkbox" checked="${done}" wire:change="mark(${id}, $event.target.checked)"><span>${label}</span>
                  </label>
                  <button class="quiet" wire:click="remove(${id})" aria-label="Remove ${label}">✕</button>
                </li>`,
              )}
            </ul>
            <div class="row spread">
              <span class="muted">${computed.remaining} left</span>
              <span>${FILTERS.map((each) => html`<button class="quiet" aria-pressed="${state.filter === each}" wire:click="$set('filter', ${each})">${each}</button>`)}</span>
            </div>
          </div>
        </section>
        <section class="card" aria-labelledby="react"><h2 id="react">React</h2>${region('todos-react', { fallback: 'Loading…' })}</section>
        <section class="card" aria-labelledby="vue"><h2 id="vue">Vue</h2>${region('todos-vue', { fallback: 'Loading…' })}</section>
      </div>
    </div>`,
  )
