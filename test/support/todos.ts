import { component, field, form, html } from 'tightwire'
import { z } from 'zod'

/** A component for the bridges' tests and the type tests. */
export const Todos = component('todos')
  .props({ listId: z.number().default(1) })
  .state({
    title: field(z.string().min(3), 'My todos'),
    price: field(z.number(), 0),
    tags: field(z.array(z.object({ id: z.number(), name: z.string() })), []),
    items: field(z.array(z.string()), [], { locked: true }),
    token: field(z.string(), 'secret', { secret: true }),
    post: form({ id: field(z.number(), 1, { locked: true }), body: field(z.string(), '') }),
  })
  .computed('count', ({ state }) => state.items.length, { expose: true })
  .computed('hidden', async () => 'server only')
  .action('add', [z.string().min(1), z.boolean().optional()], ({ state }, label) => state.items.push(label))
  .action('save', ({ validate }) => validate('title'))
  .render(() => html`<div></div>`)
