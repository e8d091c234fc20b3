import { child, component, field, html, island, raw } from 'tightwire'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { open, type SiteOptions } from '../support/browser'

const counter = (name: string) =>
  component(name)
    .state({ n: field(z.number(), 0) })
    .action('more', ({ state }) => void state.n++)
const teleported = (content: unknown) => html`<template wire:teleport="body">${content}</template>`

const Counter = counter('counter').render(({ state }) => html`<button wire:click="more">${state.n}</button>`)
const Modal = counter('modal').render(
  ({ state, slots }) =>
    html`<div>${teleported(html`<aside><u wire:click="more">${state.n}</u>${slots.default}</aside>`)}</div>`,
)
const Other = component('other').render(() => html`<h1>other</h1>`)

const site = (render: (n: number) => unknown, options?: SiteOptions) =>
  open(
    counter('page')
      .island('cell', ({ state }) => html`<i wire:click="more">${state.n}</i>`, { placeholder: html`<i>wait</i>` })
      .render(({ state }) => html`<main><b>${state.n}</b>${render(state.n)}</main>`),
    { components: [Counter, Modal], setUp: (app) => app.page('/other', Other), ...options },
  )

test('a teleported slot follows the parent, and stays through the commits of its component', async () => {
  const { page, text } = await site((n) =>
    child(Modal, {}, { slots: { default: html`<a wire:click="more">${n}</a>` } }),
  )
  await page.click('a')
  await text('b, u, a').toBe('1|0|1')
  await page.click('u')
  await text('b, u, a').toBe('1|1|1')
  await page.click('a')
  await text('b, u, a').toBe('2|1|2')
})

test('a slot is filled when its teleport comes later, and keeps its state while that is away', async () => {
  const Dialog = counter('dialog').render(
    ({ state, slots }) =>
      html`<div><u wire:click="more">${state.n}</u>${state.n % 2 === 1 && teleported(html`<aside>${slots.default}</aside>`)}</div>`,
  )
  const { page, text } = await site(() => child(Dialog, {}, { slots: { default: child(Counter) } }), {
    components: [Dialog, Counter],
  })
  await page.click('u')
  await page.click('button')
  await text('u, button').toBe('1|1')
  await page.click('u')
  await text('u, button').toBe('2')
  await page.click('u')
  await page.click('button')
  await text('u, button').toBe('3|2')
})

test('a teleported island loads, renders by itself, and stays through the commits of its component', async () => {
  const { page, text, call } = await site((n) =>
    teleported(html`<aside title="${n}">${island('cell', { lazy: true })}</aside>`),
  )
  await text('i').toBe('0')
  await page.click('i')
  await text('b, i').toBe('0|1')
  await call('more')
  await text('b, i').toBe('2|1')
})

test('a teleported child is replaced when its key changes, and goes with its template', async () => {
  const { page, text, call } = await site((n) => n < 3 && teleported(child(Counter, {}, { key: n >> 1, defer: true })))
  await page.click('button')
  await text('button').toBe('1')
  await call('more')
  await text('b, button').toBe('1|1')
  await call('more')
  await text('b, button').toBe('2|0')
  await call('more')
  expect(await page.evaluate(() => [document.body.childElementCount, window.Tightwire.all().length])).toEqual([1, 1])
})

test.each([
  ['stop and start', 'Tightwire.stop()', 'Tightwire.start()', 0],
  ['a visit and back', 'Tightwire.navigate("/other")', 'history.back()', 1],
])('a teleported child stops, and comes back with its state, through %s', async (_, leave, comeBack, others) => {
  const { page, text, call } = await site((n) => teleported(html`<aside title="${n}">${child(Counter)}</aside>`))
  await page.click('button')
  await call('more')
  await text('b, button').toBe('1|1')
  await page.evaluate(leave)
  expect(await page.evaluate(() => window.Tightwire.all().length)).toBe(others)
  await page.evaluate(comeBack)
  await page.click('button')
  await text('b, button').toBe('1|2')
})

test('a teleported element follows a target that a render replaces', async () => {
  const { page, text, call } = await site(
    (n) =>
      html`${n ? html`<section><nav></nav></section>` : html`<nav></nav>`}<template wire:teleport="nav"><u wire:click="more">${n}</u></template>`,
  )
  await call('more')
  await page.click('section u')
  await text('u').toBe('2')
})

test('what a persisted component has teleported goes along to the next page', async () => {
  let app: any
  const { page, text } = await site(() => '', {
    setUp: (created) => (app = created).page('/other', Other),
    layout: ({ content, scripts, request }) =>
      html`<!doctype html><html><head>${scripts}</head><body>${content}<div wire:persist="modal">${app.mount(Modal, {}, { request }).then(raw)}</div></body></html>`,
  })
  await page.click('u')
  await text('u').toBe('1')
  await page.evaluate(() => window.Tightwire.navigate('/other'))
  await page.click('u')
  await text('h1, u').toBe('other|2')
})
