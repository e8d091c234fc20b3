import { component, field, html, raw } from 'tightwire'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { open, type SiteOptions } from '../support/browser'
import { gate } from '../support/http'

let slowGate = gate()
const site = (markup: string | ((state: any) => unknown), options?: SiteOptions) =>
  open(
    component('demo')
      .state({
        log: field(z.array(z.any()), []),
        n: field(z.number(), 0),
        on: field(z.boolean(), false),
        title: field(z.string().max(5), ''),
        other: field(z.string(), ''),
      })
      .computed('double', ({ state }) => state.n * 2, { expose: true })
      .action(
        'note',
        [z.any().optional(), z.any().optional(), z.any().optional()],
        ({ state }, ...args) => void state.log.push(args.filter((arg) => arg !== undefined).join(':') || 'note'),
      )
      .action('more', ({ state }) => void state.n++)
      .action('slow', async ({ state }) => void (await slowGate, state.log.push('slow')))
      .action('fail', () => Promise.reject(new Error('It broke.')))
      .render(
        ({ state }) =>
          html`<main>${typeof markup === 'string' ? raw(markup) : markup(state)}<output>${state.log.join()}</output></main>`,
      ),
    options,
  )
const css = (text: string): SiteOptions => ({
  head: html`<link rel="stylesheet" href="/site.css">`,
  files: { '/site.css': text },
})

describe('events', () => {
  test('arguments, $event, magic actions and statements', async () => {
    const evil = `"'); fail('\\ </p>\n`
    const { page, saved, idle } = await site(
      () => html`
      <button wire:click="note(${evil})">a</button><button wire:click="note('id-${evil}', $event.type, $el.textContent)">b</button>
      <button wire:click="$set('title', 'set')">c</button><button wire:click="$toggle('on')">d</button>
      <button wire:click="n += 5; more">e</button><button wire:click="other = 'late'; $refresh">f</button>`,
    )
    for (const button of await page.locator('button').all()) await button.click()
    await idle()
    expect(await saved()).toEqual({ log: [evil, `id-${evil}:click:b`], title: 'set', on: true, n: 6, other: 'late' })
  })

  test('five quick clicks are five calls', async () => {
    const { page, saved, idle } = await site('<button wire:click="more">+</button>')
    await page.click('button', { clickCount: 5 })
    await idle()
    expect((await saved()).n).toBe(5)
  })

  test('.prevent .stop .self .once .capture .passive', async () => {
    const { page, text, errors } =
      await site(`<div wire:click="note('outer')"><div wire:click.self="note('self')" wire:click.capture="note('capture')">
      <a id="a" href="/away" wire:click.prevent.stop="note('link')">a</a> <b wire:click.once.stop="note('once')">b</b> <i>i</i></div></div>
      <input type="checkbox" wire:click.passive.prevent="note('passive')">`)
    for (const selector of ['a', 'b', 'b', 'i', 'input']) await page.click(selector)
    await text('output').toBe('capture,link,capture,once,capture,outer,capture,outer,passive')
    expect([await page.isChecked('input'), errors.splice(0)]).toEqual([true, [expect.stringMatching(/passive/)]])
  })

  test('.window .document .outside .camel .dot, and custom names', async () => {
    const { page, text } =
      await site(`<p wire:ping.window="note('window')" wire:ping.document="note('document')" wire:click.outside="note('outside')"
      wire:my-event.camel="note('camel')" wire:my-event.dot="note('dot')" wire:post:saved="note($event.detail)">p</p><p hidden wire:click.outside="note('hidden')"></p><b>b</b>`)
    await page.locator('p:visible').evaluate((el) => {
      for (const name of ['myEvent', 'my.event', 'post:saved'])
        el.dispatchEvent(new CustomEvent(name, { detail: 'detail' }))
      document.body.dispatchEvent(new Event('ping', { bubbles: true }))
    })
    await page.click('p:visible')
    await page.click('b')
    await text('output').toBe('camel,dot,detail,document,window,outside')
  })

  test('keys', async () => {
    const keys = [
      'enter',
      'shift.enter',
      'escape',
      'space',
      'tab',
      'up',
      'arrow-down',
      'page-down',
      'slash',
      'period',
      'ctrl.k',
      'cmd.j',
      'alt.a',
    ]
    const { page, text } = await site(
      `<input ${keys.map((key) => `wire:keydown.prevent.${key}="note('${key}')"`).join(' ')} wire:click.shift="note('click')">`,
    )
    await page.click('input')
    for (const key of [
      'k',
      'Enter',
      'Shift+Enter',
      'Escape',
      'Space',
      'Tab',
      'ArrowUp',
      'ArrowDown',
      'PageDown',
      '/',
      '.',
      'Control+k',
      'Meta+j',
      'Alt+a',
    ])
      await page.keyboard.press(key)
    await page.click('input', { modifiers: ['Shift'] })
    await text('output').toBe(['enter', ...keys, 'click'].join())
  })

  test('.debounce and .throttle', async () => {
    const { page, text } = await site(
      `<input wire:input.debounce.9000ms="note($event.target.value)"><button wire:click.throttle.9s="note('t')">b</button>`,
    )
    await page.clock.install()
    await page.locator('input').pressSequentially('abc')
    await page.click('button', { clickCount: 3 })
    await text('output').toBe('t')
    await page.clock.runFor(9100)
    await page.click('button')
    await text('output').toBe('t,abc,t')
  })

  test('.async does not hold up the queue, and .renderless keeps the HTML', async () => {
    slowGate = gate()
    const { page, text, saved, idle } = await site(
      '<a wire:click.async="slow">a</a> <b wire:click="more">b</b> <i wire:click.renderless="note">i</i>',
    )
    await page.click('a')
    await page.click('b')
    await expect.poll(async () => (await saved()).n).toBe(1)
    slowGate.open()
    await text('output').toBe('slow')
    await idle()
    await page.click('i')
    await idle()
    expect([await saved(), await page.textContent('output')]).toMatchObject([{ n: 1, log: ['slow', 'note'] }, 'slow'])
  })

  test('.preserve-scroll keeps the view when rows are added above', async () => {
    const { page, idle } = await site(
      (state) =>
        html`${Array.from({ length: 20 + state.n * 10 }, () => html`<p></p>`)}<button wire:click.preserve-scroll="more">older</button>`,
      css('* { overflow-anchor: none } p { height: 100px }'),
    )
    await page.locator('button').scrollIntoViewIfNeeded()
    const before = await page.locator('button').boundingBox()
    await page.click('button')
    await idle()
    expect([await page.locator('p').count(), await page.locator('button').boundingBox()]).toEqual([30, before])
  })

  test('wire:confirm and .prompt', async () => {
    const { page, text } = await site(
      `<a wire:click="note('a')" wire:confirm="Sure?">a</a> <b wire:click="note('b')" wire:confirm.prompt="Type it|DELETE">b</b>`,
    )
    const asked: string[] = []
    for (const [selector, answer] of [
      ['a', false],
      ['b', 'delete'],
      ['b', 'DELETE'],
      ['a', ''],
    ] as const) {
      page.once(
        'dialog',
        (dialog) => (asked.push(dialog.message()), answer === false ? dialog.dismiss() : dialog.accept(answer)),
      )
      await page.click(selector)
    }
    await text('output').toBe('b,a')
    expect(asked).toEqual(['Sure?', 'Type it', 'Type it', 'Sure?'])
  })

  test('wire:optimistic shows a change at once, and withdraws it if the call fails', async () => {
    const { page, text, hold, logged } = await site(
      '<a wire:click="more" wire:optimistic="n++">a</a> <i wire:click="fail" wire:optimistic="n += 10">i</i><b wire:text="n"></b>',
    )
    for (const [selector, during, afterwards] of [
      ['a', '1', '1'],
      ['i', '11', '1'],
    ] as const) {
      const release = hold()
      await page.click(selector)
      await text('b').toBe(during)
      release()
      await expect.poll(() => page.locator('[data-loading]').count()).toBe(0)
      await text('b').toBe(afterwards)
    }
    await logged(/It broke/)
  })
})

describe('wire:loading', () => {
  const shown = (page: any) =>
    page.evaluate(() =>
      [...document.querySelectorAll('u')]
        .filter((el) => el.checkVisibility())
        .map((el) => el.id)
        .join(),
    )

  test('shows, hides, and switches classes and attributes, and data-loading marks the origin', async () => {
    const displays = ['inline', 'block', 'table', 'flex', 'grid', 'inline-flex', 'list-item']
    const { page, hold, idle } =
      await site(`<button wire:click="more" wire:loading.attr="disabled" wire:loading.class="busy dim" wire:loading.class.remove="calm" class="calm">b</button>
      <u wire:loading>x</u><u wire:loading.remove>x</u>${displays.map((each) => `<u wire:loading.${each}>x</u>`).join('')}`)
    const look = () =>
      page.evaluate(() => {
        const button = document.querySelector('button')!
        return [
          button.className,
          button.disabled,
          'loading' in button.dataset,
          ...[...document.querySelectorAll('u')].map((el) => getComputedStyle(el).display),
        ]
      })
    const resting = ['calm', false, false, 'none', 'inline', ...displays.map(() => 'none')]
    expect(await look()).toEqual(resting)
    const release = hold()
    await page.click('button')
    expect(await look()).toEqual(['busy dim', true, true, 'inline-block', 'none', ...displays])
    release()
    await idle()
    expect(await look()).toEqual(resting)
  })

  test('is hidden before the script runs', async () => {
    const { page, context } = await site(
      '<u wire:loading>x</u><u wire:loading.delay.long.flex>x</u><u wire:dirty>x</u><u wire:offline>x</u><u wire:cloak id="cloak">x</u>',
    )
    expect(await shown(page)).toBe('cloak')
    await context.route('**/*.js', (route) => route.abort())
    await page.reload()
    expect(await page.locator('u:visible').count()).toBe(0)
  })

  test('follows wire:target: actions, exact arguments, fields and .except', async () => {
    const { page, hold, idle, arrived } =
      await site(`<a wire:click="note(1, 'a,b')">a</a> <b wire:click="more">b</b><input wire:model.live="title">
      <u id="note" wire:loading wire:target="note">x</u><u id="exact" wire:loading wire:target="note(1, 'a,b')">x</u><u id="wrong" wire:loading wire:target="note(2)">x</u>
      <u id="list" wire:loading wire:target="more, title">x</u><u id="except" wire:loading wire:target.except="note">x</u><u id="own" wire:loading wire:click="more">x</u>`)
    const steps = [
      [() => page.click('a'), 'note,exact'],
      [() => page.click('b'), 'list,except,own'],
      [() => page.fill('input', 'x'), 'list,except'],
    ] as const
    for (const [i, [act, expected]] of steps.entries()) {
      const release = hold()
      await act()
      await arrived(i + 1)
      expect(await shown(page)).toBe(expected)
      release()
      await idle()
    }
  })

  test('.delay waits for its named time', async () => {
    const delays = {
      none: 0,
      shortest: 50,
      shorter: 100,
      short: 150,
      default: 200,
      long: 300,
      longer: 500,
      longest: 1000,
    }
    const { page, hold } = await site(
      `<a wire:click="more">a</a>${Object.keys(delays)
        .map((name) => `<u id="${name}" wire:loading.delay.${name}>x</u>`)
        .join('')}<u id="bare" wire:loading.delay>x</u>`,
    )
    await page.clock.install({ time: 0 })
    await page.clock.pauseAt(60_000)
    hold()
    await page.locator('a').dispatchEvent('click')
    let now = 0
    for (const delay of Object.values(delays)) {
      await page.clock.runFor(delay - now)
      now = delay
      expect(await shown(page)).toBe(
        [...Object.entries(delays), ['bare', 200]]
          .filter(([, each]) => (each as number) <= now)
          .map(([name]) => name)
          .join(),
      )
    }
  })
})

test('wire:dirty follows its target, its own model, or the whole component', async () => {
  const { page, call } =
    await site(`<input id="title" wire:model="title" wire:dirty.class="changed"><input id="other" wire:model="other" wire:dirty.attr="data-changed">
    <u wire:dirty>any</u><u wire:dirty.remove>none</u><u wire:dirty.block wire:target="other">other</u>`)
  const look = async () => [
    (await page.locator('u:visible').allTextContents()).join(),
    await page.locator('.changed,[data-changed]').evaluateAll((all) => all.map((el) => el.id).join()),
  ]
  await page.fill('#title', 'x')
  expect(await look()).toEqual(['any', 'title'])
  await page.fill('#title', '')
  expect(await look()).toEqual(['none', ''])
  await page.fill('#other', 'x')
  expect(await look()).toEqual(['any,other', 'other'])
  await call('$refresh')
  expect(await look()).toEqual(['none', ''])
})

test('wire:offline', async () => {
  const { context, visible, attribute } = await site(
    '<u wire:offline>offline</u><button wire:offline.attr="disabled" wire:offline.class.remove="up" class="up">b</button>',
  )
  for (const offline of [true, false]) {
    await context.setOffline(offline)
    await visible('u').toBe(offline)
    await attribute('button', 'disabled').toBe(offline ? 'true' : null)
    await attribute('button', 'class').toBe(offline ? '' : 'up')
  }
})

test('wire:poll: its interval, .visible, a hidden tab, .keep-alive, and offline', async () => {
  const { page, context, set, idle } = await site(
    (state) =>
      state.on &&
      html`<p wire:poll="note('default')"></p><p wire:poll.7s.keep-alive="note('alive')"></p><p class="far" wire:poll.4500ms.visible="note('visible')">far</p>`,
    css('.far { margin-top: 3000px }'),
  )
  await page.clock.install({ time: 0 })
  await set('on', true)
  await page.clock.pauseAt(await page.evaluate(() => Date.now() + 500))
  const pollsIn = async (milliseconds: number) => {
    await page.evaluate(() => {
      const polls: string[] = ((window as any).polls = [])
      ;(window as any).stop = window.Tightwire.interceptAction(
        ({ action }) => (polls.push(action.params[0] as string), action.cancel()),
      )
    })
    await page.clock.runFor(milliseconds)
    await idle()
    const polls: string[] = await page.evaluate(() => (window.stop(), (window as any).polls))
    return ['default', 'alive', 'visible'].map((name) => polls.filter((each) => each === name).length)
  }
  expect(await pollsIn(14_000)).toEqual([7, 2, 0])
  await page.locator('.far').evaluate((el) => el.scrollIntoView())
  expect(await pollsIn(126_000)).toEqual([63, 18, 28])
  await context.setOffline(true)
  expect(await pollsIn(14_000)).toEqual([0, 0, 0])
  await context.setOffline(false)
  await page.evaluate(() => Object.defineProperty(document, 'hidden', { value: true }))
  expect((await pollsIn(280_000)).slice(0, 2)).toEqual([7, 40])
})

test('a real poll refreshes, never marks data-loading, and stops when a morph removes it', async () => {
  const { page, state, commits, call } = await site(
    (state) => html`<p ${raw(state.n < 3 ? 'wire:poll.20ms="more"' : '')}></p>`,
    {
      init: () =>
        new MutationObserver(() => console.error('marked')).observe(document, {
          subtree: true,
          attributeFilter: ['data-loading'],
        }),
    },
  )
  await expect.poll(async () => (await state()).n).toBe(3)
  await page.clock.install()
  await page.clock.runFor(1000)
  for (let i = 0; i < 5; i++) await call('$refresh')
  expect(commits).toHaveLength(8)
})

test('wire:init runs once', async () => {
  const { text, call, saved } = await site('<p wire:init="note"></p>')
  await text('output').toBe('note')
  await call('$refresh')
  expect((await saved()).log).toEqual(['note'])
})

test('wire:intersect: enter, leave, .once, .half, .full, .threshold and .margin', async () => {
  const variants = ['', ':enter.once', ':leave', '.half', '.full', '.threshold.20', '.margin.100px']
  const { page } = await site(
    `<p ${variants.map((each) => `wire:intersect${each}="note('${each || 'plain'}')"`).join(' ')}></p>`,
    {
      ...css('body { margin: 0 } p { height: 200px; margin: 1000px 0 }'),
      browser: { viewport: { width: 500, height: 500 } },
    },
  )
  const seen: string[] = []
  for (const [top, ...fired] of [
    [450, '.margin.100px'],
    [510, 'plain', ':enter.once'],
    [550, '.threshold.20'],
    [610, '.half'],
    [720, '.full'],
    [450, ':leave'],
    [510, 'plain'],
  ] as const) {
    await page.evaluate((y) => scrollTo(0, y), top)
    seen.push(...fired)
    // Observers that fire in one frame do so in no fixed order.
    await expect.poll(async () => (await page.textContent('output'))!.split(',').sort()).toEqual(seen.toSorted())
  }
})

test('wire:show, wire:text and wire:bind follow the state with no request', async () => {
  const { page, commits, call, text } = await site(
    `<input wire:model="title"><p id="show" wire:show="title.length > 1">x</p><p id="important" wire:show.important="title">x</p>
    <b wire:text="title + '/' + double + '/' + $errors.count() + '/' + $dirty()">server</b>
    <a class="own" wire:bind:class="{ long: title.length > 1, 'a b': !title }" wire:bind:href="title" wire:bind:hidden="!title" wire:bind:aria-busy="on" wire:bind:style="{ marginTop: title.length + 'px' }">a</a>`,
    css('#important { display: block !important }'),
  )
  const look = async () => [
    await page.isVisible('#show'),
    await page.isVisible('#important'),
    ...(await page
      .locator('a')
      .evaluate((el: any) => [el.className, el.getAttribute('href'), el.hidden, el.ariaBusy, el.style.marginTop])),
  ]
  expect(await look()).toEqual([false, false, 'own a b', '', true, 'false', '0px'])
  await page.fill('input', 'javascript:<i>')
  const after = [true, true, 'own long', 'about:invalid#blocked', false, 'false', '14px']
  expect([await look(), await page.textContent('b'), commits]).toEqual([after, 'javascript:<i>/0/0/true', []])
  await call('more')
  await text('b').toBe('javascript:<i>/2/1/false')
  expect(await look()).toEqual(after)
})

test('an action in a binding only warns', async () => {
  const { page, set, commits } = await site((state) => state.on && html`<b wire:text="more()"></b>`)
  const warning = page.waitForEvent('console', (message) => message.type() === 'warning')
  await set('on', true)
  expect([(await warning).text(), commits.length]).toEqual([
    expect.stringContaining('The action "more" cannot be called'),
    1,
  ])
})

test('wire:transition animates, but not under reduced motion or over a modal dialog', async () => {
  const { page, call } = await site(
    (state) => html`<p wire:transition="card">${state.n}</p><i wire:transition></i><dialog></dialog>`,
    {
      init: () => {
        const original = Document.prototype.startViewTransition
        Document.prototype.startViewTransition = function (change) {
          ;(window as any).transitions = ((window as any).transitions ?? 0) + 1
          return original.call(this, change)
        }
      },
    },
  )
  expect(
    await page.locator('p,i').evaluateAll((all) => all.map((el) => getComputedStyle(el).viewTransitionName)),
  ).toEqual(['card', 'match-element'])
  await call('more')
  expect(await page.textContent('p')).toBe('1')
  await page.emulateMedia({ reducedMotion: 'reduce' })
  await call('more')
  await page.emulateMedia({ reducedMotion: 'no-preference' })
  await page.evaluate(() => document.querySelector('dialog')!.showModal())
  await call('more')
  expect([await page.textContent('p'), await page.evaluate(() => (window as any).transitions)]).toEqual(['3', 1])
})

describe('wire:sort', () => {
  const Lists = component('lists')
    .state({
      lists: field(z.record(z.string(), z.array(z.number())), { a: [1, 2, 3], b: [4] }),
      frozen: field(z.boolean(), false),
    })
    .action('place', [z.number(), z.number(), z.string()], ({ state }, id, position, list) => {
      if (state.frozen) return
      for (const [name, ids] of Object.entries(state.lists)) state.lists[name] = ids.filter((each) => each !== id)
      state.lists[list]!.splice(position, 0, id)
    })
    .render(
      ({ state }) =>
        html`<div>${Object.entries(state.lists).map(
          ([name, ids]) => html`
      <ul wire:sort.ghost="place" wire:sort:group="cards" wire:sort:group-id="${name}" wire:sort:config="{ animation: 0, forceFallback: true }">${ids.map(
        (id) => html`
        <li id="i${id}" wire:key="${id}" wire:sort:item="${id}">${id === 3 && html`<b wire:sort:handle>=</b>`}<span>${id}</span><i wire:sort:ignore>-</i></li>`,
      )}</ul>`,
        )}</div>`,
    )
  const setUp = async () => {
    const opened = await open(Lists, css('li { height: 40px }'))
    const { page } = opened
    await expect
      .poll(() =>
        page
          .locator('ul')
          .first()
          .evaluate((el) => Object.keys(el).some((key) => key.startsWith('Sortable'))),
      )
      .toBe(true)
    const drag = async (from: string, over: string, lands?: () => Promise<unknown>) => {
      const box = (await page.locator(over).boundingBox())!
      await page.hover(from)
      await page.mouse.down()
      await page.mouse.move(box.x + 30, box.y + 5, { steps: 10 })
      await lands?.()
      await page.mouse.up()
      await opened.idle()
    }
    return { ...opened, drag, order: () => opened.text('li:not(.sortable-fallback) span') }
  }

  test('moves items within and between lists, by their handle if they have one', async () => {
    const { drag, order, saved, commits } = await setUp()
    await drag('#i3 span', '#i1')
    await drag('#i2 i', '#i1')
    expect(commits).toEqual([])
    await drag('#i3 b', '#i1', () => order().toBe('3|1|2|4'))
    await drag('#i4 span', '#i2', () => order().toBe('3|1|4|2'))
    await expect.poll(async () => (await saved()).lists).toEqual({ a: [3, 1, 4, 2], b: [] })
    await order().toBe('3|1|4|2')
  })

  test('puts an item back when the server does not move it', async () => {
    const { drag, order, set, commits } = await setUp()
    await set('frozen', true)
    await drag('#i2 span', '#i1', () => order().toBe('2|1|3|4'))
    await order().toBe('1|2|3|4')
    expect(commits).toHaveLength(2)
  })
})

test("a teleported element stays its component's: it is updated, bound and removed", async () => {
  const { page, set, text, state } = await site(
    (state) =>
      !state.on &&
      html`<template wire:teleport="body"><aside><button wire:click="more">${state.n}</button><input wire:model="title"></aside></template>`,
  )
  await page.fill('body > aside input', 'typed')
  await page.click('body > aside button')
  await text('aside button').toBe('1')
  expect([(await state()).title, await page.inputValue('input')]).toEqual(['typed', 'typed'])
  await set('on', true)
  expect(await page.locator('aside').count()).toBe(0)
})

test('a directive that a morph adds, changes or removes takes effect or cleans up', async () => {
  const variants = [
    '',
    `wire:click="note('one')" wire:model="title" wire:show="true"`,
    `wire:click="note('two')" wire:model="other" wire:bind:title="n"`,
    '',
  ]
  const { page, set, idle, saved } = await site((state) => html`<input ${raw(variants[state.n]!)}>`)
  for (const n of [0, 1, 2, 3]) {
    await set('n', n)
    await page.fill('input', `at ${n}`)
    await page.click('input')
    await idle()
    expect(await page.getAttribute('input', 'title')).toBe(n === 2 ? '2' : null)
  }
  await set('n', 0)
  expect(await saved()).toMatchObject({ log: ['one', 'two'], title: 'at 1', other: 'at 2' })
})

describe('mistakes', () => {
  test.each([
    ['<button wire:click="mroe(1)">b</button>', /component "demo" has no "mroe"\. Did you mean "more"\?/],
    ['<input wire:model="titel">', /has no "titel"\. Did you mean "title"\?/],
    ['<input wire:model.lve="title">', /no modifier "lve"\. Did you mean "live"\?/],
    [`<b wire:click="$set('otehr', 1)">b</b>`, /Did you mean "other"\?/],
    ['<b wire:loading wire:target="nte">b</b>', /Did you mean "note"\?/],
    ['<b wire:click="note(1">b</b>', /Something is missing at the end in the expression "note\(1"/],
  ])('%s is pointed out in development, before it is used', async (markup, message) => {
    const { text, logged, errors } = await site(markup)
    await text('tightwire-overlay p').toMatch(message)
    await text('tightwire-overlay pre').toContain(`at ${/^<\w+ wire:\w+/.exec(markup)}`)
    await logged(message)
    errors.length = 0
  })

  test('an expression cannot reach the window or the document', async () => {
    const { page, logged } = await site(
      '<a wire:click="$event.view.alert(1)">a</a> <b wire:click="$el.getRootNode()">b</b> <i wire:click="$el.innerHTML = title">i</i>',
    )
    for (const selector of ['a', 'b', 'i']) {
      await page.locator(`main ${selector}`).dispatchEvent('click', { view: await page.evaluateHandle('window') })
      await logged(/out of reach/)
    }
  })

  test.each([true, false])("a thrown error's stack is in an overlay in development only (dev: %s)", async (dev) => {
    const { page, text, logged } = await site('<a wire:click="fail">a</a>', { dev })
    await page.click('a')
    await logged(dev ? /It broke/ : /Something went wrong/)
    if (dev) await text('tightwire-overlay section').toMatch(/It broke\..*directives\.test\.ts/)
    else await text('tightwire-notice').toMatch(/That did not work/)
    expect(await page.locator('tightwire-overlay').count()).toBe(+dev)
  })
})
