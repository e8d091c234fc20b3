import { type AppOptions, child, component, field, html, memoryStore, reactive, upload } from 'tightwire'
import { z } from 'zod'
import { quietApp } from '../../../../test/support/http'

// The app that the fixtures were made by. Its names, its user and its secret are in their keys and signatures.

export const FIXTURE_SECRET = 'the-secret-that-signed-the-fixtures-of-formats'

export const Order = component('order')
  .props({ id: z.number(), placed: z.date() })
  .state({
    note: field(z.string(), ''),
    due: field(z.date().nullable(), null),
    prices: field(z.map(z.string(), z.bigint()), new Map(), { locked: true }),
    tags: field(z.set(z.string()), new Set(), { locked: true }),
    odd: field(z.any(), null, { locked: true }),
    pin: field(z.object({ code: z.string(), until: z.date() }).nullable(), null, { secret: true }),
  })
  .action('addTag', [z.string()], ({ state }, tag) => void state.tags.add(tag), { async: true })
  .render(({ state }) => html`<p>${state.note}</p>`)

export const Settings = component('settings')
  .state({
    since: field(z.date().nullable(), null, { session: true }),
    columns: field(z.array(z.string()), [], { session: 'columns' }),
  })
  .render(({ flashes }) => html`<p>${flashes.notice}</p>`)

export const Attachments = component('attachments')
  .state({ photo: field(upload().nullable(), null), letter: field(upload().nullable(), null) })
  .render(() => html`<p></p>`)

export const appOf = (options: AppOptions) =>
  quietApp({
    secret: FIXTURE_SECRET,
    release: 'r1',
    identify: () => 'ann',
    middleware: { team: ({ params }) => params.team === '7' },
    store: memoryStore(),
    ...options,
  })

export function shop() {
  const payments: number[] = []
  const Total = component('total')
    .props({ paid: reactive(z.number()) })
    .render(({ props }) => html`<b>${props.paid}</b>`)
  const Till = component('till')
    .state({ paid: field(z.number(), 0, { locked: true }) })
    .action(
      'pay',
      [z.number()],
      ({ state }, amount) => {
        payments.push(amount)
        state.paid += amount
        return new Date()
      },
      { once: true },
    )
    .render(({ state }) => html`<p>${child(Total, { paid: state.paid })}</p>`)
  return { Till, Total, payments }
}
