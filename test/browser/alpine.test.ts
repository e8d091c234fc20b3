import { readFileSync } from 'node:fs'
import { component, field, html } from 'tightwire'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { open, type SiteOptions, STRICT_POLICY, started } from '../support/browser'

const WITH_EVAL = STRICT_POLICY.replace("script-src 'self'", "script-src 'self' 'unsafe-eval'")
const bundled = (name: string) =>
  `import Alpine from '${name}'; import { alpine } from 'tightwire/alpine'; import { start } from 'tightwire/dom'; start({ plugins: [alpine(Alpine)] })`
const files = { '/alpine.js': readFileSync('node_modules/alpinejs/dist/cdn.min.js', 'utf8') }
const tag = html`<script defer src="/alpine.js"></script>`

const SETUPS: [string, SiteOptions][] = [
  ['the standard build', { client: bundled('alpinejs'), policy: WITH_EVAL }],
  ['the CSP build', { client: bundled('@alpinejs/csp') }],
  ["the page's own Alpine, loaded first", { alpine: true, files, head: tag, policy: WITH_EVAL }],
  [
    "the page's own Alpine, loaded second",
    {
      alpine: true,
      files,
      policy: WITH_EVAL,
      layout: ({ content, scripts }) => html`<!doctype html>${scripts}${tag}${content}`,
    },
  ],
]

describe.each(SETUPS)('with %s', (_, options) => {
  const site = (render: (state: any) => unknown) =>
    open(
      component('c')
        .state({
          n: field(z.number(), 0),
          open: field(z.boolean(), false),
          post: field(z.object({ title: z.string(), tags: z.array(z.string()) }), { title: 'a', tags: [] }),
        })
        .action('more', [z.number().default(1)], ({ state }, by) => void (state.n += by))
        .action('close', ({ state }) => void (state.open = false))
        .render(
          ({ state }) =>
            html`<main>${render(state)}<output>${state.n}/${`${state.open}`}/${state.post.title}/${state.post.tags.join()}</output></main>`,
        ),
      options,
    )

  test('$wire is reactive, calls actions, and takes deep writes', async () => {
    const { page, text, commits } = await site(
      () => html`<div x-data><input x-model="$wire.post.title"><a @click="$wire.post.tags.push(${`it's "x"`})">tag</a>
      <button @click="$wire.more()" x-text="$wire.n"></button><b x-text="$wire.post.tags.length"></b></div>`,
    )
    await page.fill('input', 'typed')
    await page.click('a')
    await text('b').toBe('1')
    expect(commits).toEqual([])
    await page.click('button')
    await text('button, output').toBe(`1|1/false/typed/it's "x"`)
  })

  test('$entangle, deferred and live, and x-modelable', async () => {
    const { page, text, call, commits } = await site(
      () => html`<div x-data="{ shown: $wire.$entangle('open'), count: $wire.$entangle('n', true) }">
      <a @click="shown = !shown" x-text="shown"></a> <b @click="count++" x-text="count"></b></div>
      <div x-data="{ inner: '' }" x-modelable="inner" wire:model="post.title"><i @click="inner = 'picked'" x-text="inner"></i></div>`,
    )
    await text('i').toBe('a')
    await page.click('a')
    await page.click('i')
    await text('a').toBe('true')
    expect(commits).toEqual([])
    await page.click('b')
    await text('output').toBe('1/true/picked/')
    await call('close')
    await page.evaluate(() => window.Tightwire.first()!.$set('post.title', 'from outside'))
    await text('a, b, i').toBe('false|1|from outside')
    expect(commits).toHaveLength(3)
  })

  test('x-modelable keeps to the debounce of its wire:model', async () => {
    const { page, text } = await site(
      () =>
        html`<div x-data="{ inner: '' }" x-modelable="inner" wire:model.live.debounce.2s="post.title"><i @click="inner = 'picked'" x-text="inner"></i></div>`,
    )
    await text('i').toBe('a')
    await page.clock.install({ time: 0 })
    await page.clock.pauseAt(60_000)
    await page.click('i')
    await page.clock.runFor(1900)
    expect(await page.evaluate('Tightwire.all()[0].queue.calls.map((call) => call.held)')).toEqual([true])
    await page.clock.runFor(200)
    await text('output').toContain('picked')
  })

  test('x-data, x-for, x-if and x-show are kept through morphs and keyed moves, and directives see their scope', async () => {
    const { page, text, idle } = await site((state) =>
      (state.n % 2 ? ['b', 'a'] : ['a', 'b']).map(
        (id) => html`
      <section id="${id}" wire:key="${id}" class="n${state.n}" x-data="{ items: [1], on: false }" :class="{ on: on }">${state.n > 0 && html`<hr>`}
        <a @click="items.push(3)">add</a><u @click="on = true">on</u>
        <template x-for="item in items"><b x-text="item" wire:click="more(item)"></b></template>
        <template x-if="on"><i>if</i></template><s x-show="on">show</s>
      </section>`,
      ),
    )
    await page.click('#a a')
    await page.click('#a u')
    await page.click('#a b >> nth=1')
    await text('output').toMatch(/^3\//)
    await idle()
    await text('b, i, s:visible').toBe('1|1|3|if|show')
    expect(await page.getAttribute('#a', 'class')).toBe('n3 on')
    await page.click('#a a')
    await text('#a b').toBe('1|3|3')
  })

  test('Alpine markup that a morph adds starts, and $local lasts across a reload', async () => {
    const { page, text, call, value } = await site(
      (
        state,
      ) => html`<div x-data="{ mine: $useLocal({ note: 'first' }) }"><input x-model="$local.note"><a @click="$clearPersisted()">clear</a></div>
      ${state.n > 0 && html`<b x-data x-text="$wire.n"></b>`}`,
    )
    await value('input').toBe('first')
    await call('more')
    await text('b').toBe('1')
    await page.fill('input', 'kept')
    for (const expected of ['kept', 'first']) {
      await page.reload()
      await started(page)
      await value('input').toBe(expected)
      await page.click('a')
    }
  })
})
