import { child, component, field, html, raw } from 'tightwire'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { open } from '../support/browser'

const Pair = component('pair')
  .state({ a: field(z.string().max(6), ''), b: field(z.string(), '') })
  .action('clear', ({ reset }) => reset())
  .render(
    ({ state, errors }) => html`<div>
    ${errors.has('a') && html`<div class="error">${errors.first('a')}</div>`}
    <div><input id2="a" wire:model.live="a"></div>
    <div><input id2="b" wire:model="b"></div>
    <output>${state.a}/${state.b}</output>
  </div>`,
  )
const [A, B] = ['[id2=a]', '[id2=b]']

describe('never a lost keystroke', () => {
  test('text typed in another field while a reply is on its way stays, and the server gets it next', async () => {
    const { page, hold, arrived, text, value, call } = await open(Pair)
    const release = hold()
    await page.fill(A, 'one')
    await arrived(1)
    await page.locator(B).pressSequentially('two')
    release()
    await text('output').toBe('one/')
    await value(B).toBe('two')
    await call('$refresh')
    await text('output').toBe('one/two')
  })

  test('with replies at random delays, the text never goes back', async () => {
    const Fast = component('fast')
      .state({ a: field(z.string(), '') })
      .render(({ state }) => html`<p><input wire:model.live.debounce.1ms="a"><b>${state.a}</b></p>`)
    const { page, delayEach, text, commits } = await open(Fast)
    let seed = 7
    delayEach(() => (seed = (seed * 48271) % 2147483647) % 60)
    const sentence = 'the quick brown fox jumps over the lazy dog'
    await page.focus('input')
    for (const [i, letter] of [...sentence].entries()) {
      await page.keyboard.type(letter, { delay: 8 })
      expect(await page.inputValue('input')).toBe(sentence.slice(0, i + 1))
    }
    await text('b').toBe(sentence)
    expect(commits.length).toBeGreaterThan(2)
  })

  test('a field is not written to during a composition, and live updates still go out', async () => {
    const Upper = component('upper')
      .state({ a: field(z.string(), '') })
      .updated('a', ({ state }) => void (state.a = state.a.toUpperCase()))
      .render(({ state }) => html`<p><input wire:model.live="a"><b>${state.a}</b></p>`)
    const { page, context, text, value } = await open(Upper)
    const cdp = await context.newCDPSession(page)
    await page.focus('input')
    for (const [before, word] of [
      ['', 'ni'],
      ['NI ', 'hao'],
    ] as const) {
      await cdp.send('Input.imeSetComposition', { text: word, selectionStart: word.length, selectionEnd: word.length })
      await text('b').toBe(before + word.toUpperCase())
      expect(await page.inputValue('input')).toBe(before + word)
      await cdp.send('Input.insertText', { text: `${word} ` })
      await value('input').toBe(`${before + word.toUpperCase()} `)
    }
  })

  test.each([true, false])(
    'an error that appears above the field leaves its node, focus and selection (moveBefore: %s)',
    async (hasMoveBefore) => {
      const { page, hold, arrived, text } = await open(Pair, {
        init: hasMoveBefore ? undefined : () => delete (Element.prototype as any).moveBefore,
      })
      const release = hold()
      await page.fill(A, 'too long')
      const input = await page.locator(A).elementHandle()
      await input!.evaluate((el: HTMLInputElement) => {
        el.setSelectionRange(2, 5)
        el.onblur = () => (el.dataset.blurred = 'yes')
      })
      await arrived(1)
      release()
      await text('.error').toMatch(/at most 6/)
      expect(
        await input!.evaluate((el: HTMLInputElement) => [
          el === document.activeElement,
          el.selectionStart,
          el.selectionEnd,
          el.dataset.blurred,
          el.ariaInvalid,
        ]),
      ).toEqual([true, 2, 5, undefined, 'true'])
    },
  )

  test('text that waits for a blur follows its row when a reply moves it', async () => {
    const { page, call, saved } = await open(
      component('rows')
        .state({ rows: field(z.array(z.object({ id: z.number(), label: z.string() })), [{ id: 1, label: '' }]) })
        .action('prepend', ({ state }) => void state.rows.unshift({ id: state.rows.length + 1, label: '' }))
        .render(
          ({ state }) =>
            html`<div>${state.rows.map(({ id }, i) => html`<input wire:key="${id}" title="${id}" wire:model.blur="rows.${i}.label">`)}</div>`,
        ),
    )
    await page.fill('input', 'typed')
    await call('prepend')
    expect(await page.inputValue('[title="1"]')).toBe('typed')
    await page.keyboard.press('Tab')
    await call('$refresh')
    expect((await saved()).rows.map(({ label }: any) => label)).toEqual(['', 'typed'])
  })

  test('text that waits for a blur does not pass to another field that takes its control over', async () => {
    const { page, set } = await open(
      component('steps')
        .state({ name: field(z.enum(['a', 'b']), 'a'), a: field(z.string(), ''), b: field(z.string(), 'own') })
        .render(({ state }) => html`<p><input wire:model.blur="${state.name}"></p>`),
    )
    await page.fill('input', 'typed')
    await set('name', 'b')
    expect(await page.inputValue('input')).toBe('own')
  })

  test('a field that a reply moves during a composition still follows the state afterwards', async () => {
    const { page, context, value, text, call } = await open(
      component('moved')
        .state({ a: field(z.string(), '') })
        .action('clear', ({ reset }) => reset())
        .render(
          ({ state }) =>
            html`<div>${state.a ? html`<section><input wire:model.live="a"></section>` : html`<p><input wire:model.live="a"></p>`}<b>${state.a}</b></div>`,
        ),
    )
    const cdp = await context.newCDPSession(page)
    await page.focus('input')
    await cdp.send('Input.imeSetComposition', { text: 'ni', selectionStart: 2, selectionEnd: 2 })
    await text('b').toBe('ni')
    await cdp.send('Input.insertText', { text: '你' })
    await text('b').toMatch(/你$/)
    await call('clear')
    await value('input').toBe('')
  })

  test('what was typed before the script loaded is kept', async () => {
    const client = `import { start } from 'tightwire/dom'; document.querySelector('[id2=b]').value = 'early'; start()`
    const { state, value } = await open(Pair, { client })
    await value(B).toBe('early')
    expect((await state()).b).toBe('early')
  })
})

type Step = [method: 'fill' | 'check' | 'uncheck' | 'selectOption', selector: string, value?: any]
const options = (...values: unknown[]) => values.map((value) => `<option value="${value}">${value}</option>`).join('')
const boxes = (type: string, ...values: unknown[]) =>
  values.map((value) => `<input type="${type}" name="n" value="${value}" @>`).join('')
const fill = (value: string): Step[] => [['fill', '[name=n]', value]]
const choose = (value: unknown): Step[] => [['selectOption', 'select', value]]
const input = (type: string) => `<input name="n" type="${type}" @>`

/** The control, its schema, its initial value, what the control then shows, what the user does, and what is saved. */
const CONTROLS: [string, any, unknown, unknown, Step[], unknown][] = [
  [input('text'), z.string(), 'a', 'a', fill(' b '), ' b '],
  [input('text'), z.string().nullable(), 'a', 'a', fill(''), null],
  [input('text'), z.number(), 1, '1', fill(' ４２.５ '), 42.5],
  [input('text'), z.number(), 1, '1', fill('1,5'), /cannot have a comma/],
  [input('text'), z.bigint(), 1n, '1', fill('123456789012345678'), 123456789012345678n],
  [input('text'), z.date(), new Date('2026-01-02'), '2026-01-02', fill('2/1/2026'), /real date/],
  [input('email'), z.email().optional(), 'a@example.com', 'a@example.com', fill(''), undefined],
  [input('password'), z.string(), '', '', fill('pw'), 'pw'],
  [input('number'), z.number(), 1, '1', fill('-2.50'), -2.5],
  [input('number'), z.number(), 1, '1', fill(''), /is required/],
  [input('number'), z.number().nullable(), 1, '1', fill(''), null],
  [input('number'), z.string(), '1', '1', fill('007'), '007'],
  [input('range'), z.number(), 10, '10', fill('70'), 70],
  [input('color'), z.string(), '#112233', '#112233', fill('#ff0000'), '#ff0000'],
  [input('date'), z.date(), new Date('2026-01-02'), '2026-01-02', fill('2026-12-20'), new Date('2026-12-20')],
  [input('date'), z.date(), new Date('2026-01-02'), '2026-01-02', fill(''), /is required/],
  [input('date'), z.date().nullable(), new Date('2026-01-02'), '2026-01-02', fill(''), null],
  [input('date'), z.iso.date(), '2026-01-02', '2026-01-02', fill('2026-12-20'), '2026-12-20'],
  [input('month'), z.date(), new Date('2026-01-01'), '2026-01', fill('2026-12'), new Date('2026-12-01')],
  [input('time'), z.iso.time(), '09:00', '09:00', fill('17:30'), '17:30'],
  [
    input('datetime-local'),
    z.date(),
    new Date('2026-01-02T08:00Z'),
    '2026-01-02T00:00',
    fill('2026-07-01T10:30'),
    new Date('2026-07-01T17:30Z'),
  ],
  [input('datetime-local'), z.string(), '', '', fill('2026-07-01T10:30'), '2026-07-01T10:30'],
  ['<textarea name="n" @></textarea>', z.string(), '\na', '\na', fill('b\nc'), 'b\nc'],
  [input('checkbox'), z.boolean(), true, 'on', [['uncheck', 'input']], false],
  [
    boxes('checkbox', 'a', 'b'),
    z.array(z.enum(['a', 'b'])),
    ['b'],
    'b',
    [
      ['check', '[value=a]'],
      ['uncheck', '[value=b]'],
    ],
    ['a'],
  ],
  [boxes('checkbox', 1, 2), z.array(z.number()), [2], '2', [['check', '[value="1"]']], [2, 1]],
  [boxes('checkbox', 1, 2), z.set(z.number()), new Set([2]), '2', [['check', '[value="1"]']], new Set([2, 1])],
  [boxes('radio', 'a', 'b'), z.enum(['a', 'b']), 'b', 'b', [['check', '[value=a]']], 'a'],
  [boxes('radio', 1, 2), z.number().nullable(), null, '', [['check', '[value="2"]']], 2],
  [boxes('radio', true, false), z.boolean(), true, 'true', [['check', '[value=false]']], false],
  [`<select name="n" @>${options('a', 'b')}</select>`, z.string(), 'b', 'b', choose('a'), 'a'],
  [`<select name="n" @>${options(1, 2)}</select>`, z.literal([1, 2]), 2, '2', choose('1'), 1],
  [`<select name="n" @>${options('', 1)}</select>`, z.number().nullable(), 1, '1', choose(''), null],
  [`<select name="n" @>${options('', 'a')}</select>`, z.enum(['a']), 'a', 'a', choose(''), /is required/],
  [`<select name="n" @>${options(true, false)}</select>`, z.boolean(), false, 'false', choose('true'), true],
  [
    `<select name="n" multiple @>${options(1, 2, 3)}</select>`,
    z.array(z.number()),
    [1, 3],
    '1,3',
    choose(['2', '3']),
    [2, 3],
  ],
  [`<select name="n" multiple @>${options('a')}</select>`, z.array(z.string()), ['a'], 'a', choose([]), []],
]

test.each(['wire:model', 'wire:model.live'])('%s: each kind of control with each kind of schema', async (directive) => {
  const saved: unknown[] = []
  const definitions = CONTROLS.map(([markup, schema, initial], i) =>
    component(`control-${i}`)
      .state({ value: field(schema, initial) })
      .action('save', async ({ validate }) => void (saved[i] = await validate()))
      .render(
        ({ errors }) =>
          html`<form id="c${i}" novalidate wire:submit="save">${raw(markup.replaceAll('@', `${directive}="value"`))}<button>Save</button><p>${errors.first()}</p></form>`,
      ),
  )
  const All = component('all').render(() => html`<div>${definitions.map((definition) => child(definition))}</div>`)
  const { page, idle } = await open(All, { components: definitions, browser: { timezoneId: 'America/Los_Angeles' } })
  for (const [i, [markup, , , shown, steps, expected]] of CONTROLS.entries()) {
    const form = page.locator(`#c${i}`)
    const contents = () => form.evaluate((el: HTMLFormElement) => new FormData(el).getAll('n').join())
    expect(await contents(), markup).toBe(shown)
    for (const [method, selector, value] of steps) await (form.locator(selector) as any)[method](value)
    const entered = await contents()
    await form.evaluate((el: HTMLFormElement) => el.requestSubmit())
    await idle()
    expect(await contents(), markup).toBe(entered)
    if (expected instanceof RegExp)
      expect([saved[i], await form.locator('p').textContent()], markup).toEqual([
        undefined,
        expect.stringMatching(expected),
      ])
    else expect(saved[i], markup).toStrictEqual({ value: expected })
  }
})

test('a date does not move between time zones, however often it is refreshed', async () => {
  const Day = component('day')
    .state({ day: field(z.date().nullable(), null) })
    .render(({ state }) => html`<p><input type="date" wire:model="day"><b>${state.day}</b></p>`)
  for (const timezoneId of ['Pacific/Kiritimati', 'Pacific/Pago_Pago']) {
    const { page, call, text } = await open(Day, { browser: { timezoneId } })
    await page.fill('input', '2026-12-20')
    for (let i = 0; i < 5; i++) await call('$refresh')
    await text('b').toBe('2026-12-20T00:00:00.000Z')
    expect(await page.inputValue('input')).toBe('2026-12-20')
  }
})

describe('a form saves what the user sees', () => {
  let saved: unknown
  const Profile = component('profile')
    .state({
      name: field(z.string(), 'Ann'),
      city: field(z.string(), 'Oslo'),
      age: field(z.number().nullable(), 30),
      tags: field(z.array(z.string()), ['a', 'b']),
      size: field(z.enum(['s', 'm']).nullable(), 'm'),
      plan: field(z.string(), 'pro'),
    })
    .action('save', async ({ validate }) => void (saved = await validate()))
    .render(
      ({ errors }) => html`<form novalidate wire:submit="save">
      <input name="name" wire:model.blur="name"><input name="city" wire:model="city"><input name="age" type="number" wire:model="age">
      <input type="checkbox" value="a" wire:model="tags" checked><input type="checkbox" value="b" wire:model="tags">
      <input type="radio" name="size" value="s" wire:model="size"><input type="radio" name="size" value="m" wire:model="size">
      <select wire:model="plan"><option>free</option><option>pro</option></select>
      <button>Save</button><button type="reset">Reset</button><p>${errors.first()}</p>
    </form>`,
    )
  const submit = async ({ page, idle }: any) => {
    saved = undefined
    await page.press('[name=name]', 'Enter')
    await idle()
    return saved
  }

  test('after autofill, with its events or without', async () => {
    const site = await open(Profile)
    await site.page.evaluate(() => {
      const { city, age } = document.forms[0] as any
      city.value = 'Bergen'
      age.value = '41'
      age.dispatchEvent(new Event('change', { bubbles: true }))
    })
    await site.page.fill('[name=name]', 'not blurred')
    expect(await submit(site)).toMatchObject({ name: 'not blurred', city: 'Bergen', age: 41 })
  })

  test('after a native reset', async () => {
    const site = await open(Profile)
    await site.page.click('[type=reset]')
    const blank = { name: '', city: '', age: null, tags: ['a'], size: null, plan: 'free' }
    await expect.poll(site.state).toEqual(blank)
    expect(await submit(site)).toEqual(blank)
  })

  test('a number that the browser cannot read is an error, and not an empty value', async () => {
    const site = await open(Profile)
    await site.page.locator('[name=age]').pressSequentially('1e')
    await site.page.keyboard.type('-')
    expect(await submit(site)).toBeUndefined()
    await site.text('p').toBe('Age must be a number.')
    expect(
      await site.page.evaluate(() => [
        (document.activeElement as any).name,
        (document.activeElement as any).validity.badInput,
      ]),
    ).toEqual(['age', true])
  })

  test('it cannot be sent twice, is locked while it is in flight, and gives the focus back', async () => {
    const { page, hold, arrived, idle, commits } = await open(Profile)
    const release = hold()
    await page.press('button >> nth=0', 'Enter')
    await arrived(1)
    await page.evaluate(() => document.forms[0]!.requestSubmit())
    const locks = () =>
      page.evaluate(() =>
        ['[name=city][readonly]', 'select:disabled', 'button:disabled[data-loading]'].map(
          (each) => !!document.querySelector(each),
        ),
      )
    expect(await locks()).toEqual([true, true, true])
    release()
    await idle()
    expect([await locks(), commits.length, await page.evaluate(() => document.activeElement!.textContent)]).toEqual([
      [false, false, false],
      1,
      'Save',
    ])
  })
})

describe('the modifiers of wire:model', () => {
  const bound = (modifiers: string, schema: any = z.string(), initial: unknown = '') =>
    open(
      component('c')
        .state({ a: field(schema, initial) })
        .action('go', () => {})
        .render(({ state }) => html`<p><input value="mine" ${raw(`wire:model${modifiers}`)}="a"><b>${state.a}</b></p>`),
    )

  /** When the state changes and when the request goes: on input, on Enter, on blur, or never. */
  test.each([
    ['', 'input', 'never'],
    ['.defer', 'input', 'never'],
    ['.debounce.1ms', 'input', 'never'],
    ['.live', 'input', 'input'],
    ['.blur', 'blur', 'never'],
    ['.enter', 'enter', 'never'],
    ['.change', 'enter', 'never'],
    ['.blur.enter', 'enter', 'never'],
    ['.blur.live', 'blur', 'blur'],
    ['.change.live', 'enter', 'enter'],
    ['.enter.live', 'enter', 'enter'],
    ['.live.blur', 'input', 'blur'],
    ['.live.change', 'input', 'enter'],
    ['.live.enter', 'input', 'enter'],
    ['.lazy', 'input', 'enter'],
  ])('%s changes the state on %s and sends on %s', async (modifiers, changes, sends) => {
    const { page, state, idle, commits } = await bound(modifiers)
    const seen = { changes: 'never', sends: 'never' }
    await page.focus('input')
    for (const [step, key] of [
      ['input', 'x'],
      ['enter', 'Enter'],
      ['blur', 'Tab'],
    ] as const) {
      await page.keyboard.press(key)
      await idle()
      if (seen.changes === 'never' && (await state()).a === 'x') seen.changes = step
      if (seen.sends === 'never' && commits.length) seen.sends = step
    }
    expect([seen, commits.length]).toEqual([{ changes, sends }, sends === 'never' ? 0 : 1])
  })

  test('a debounce waits, and an action flushes it', async () => {
    const { page, call, commits, idle, text } = await bound('.live.debounce.60s')
    await page.locator('input').pressSequentially('abc')
    expect(commits).toEqual([])
    await call('go')
    await idle()
    await text('b').toBe('abc')
    expect(commits).toHaveLength(1)
  })

  test('a throttle sends at once, and never drops the last value', async () => {
    const { page, commits, text } = await bound('.live.throttle.5000ms')
    await page.clock.install()
    await page.fill('input', 'a')
    await text('b').toBe('a')
    for (const value of ['ab', 'abc']) await page.fill('input', value)
    await page.clock.runFor(5100)
    await text('b').toBe('abc')
    expect(commits).toHaveLength(2)
  })

  test.each([
    ['.number', '1.50', 1.5],
    ['.boolean', 'true', true],
    ['.trim', ' a ', 'a'],
  ])('%s casts in the browser, and leaves the text alone', async (modifier, typed, expected) => {
    const { page, saved, idle } = await bound(`.live${modifier}`, z.any())
    await page.fill('input', typed)
    await idle()
    expect([(await saved()).a, await page.inputValue('input')]).toEqual([expected, typed])
  })

  test(".fill takes the control's value for an empty field", async () => {
    expect([
      (await (await bound('.fill')).state()).a,
      (await (await bound('.fill', z.string(), 'set')).state()).a,
    ]).toEqual(['mine', 'set'])
  })

  test('.renderless sends the value and keeps the HTML', async () => {
    const { page, saved, idle } = await bound('.live.renderless')
    await page.fill('input', 'x')
    await idle()
    expect([(await saved()).a, await page.textContent('b')]).toEqual(['x', ''])
  })

  test('a custom element can be bound, and events from inside an element count only with .deep', async () => {
    const { page, state, set } = await open(
      component('c')
        .state({ stars: field(z.number(), 2), shallow: field(z.string(), ''), deep: field(z.string(), '') })
        .render(
          () =>
            html`<div><star-rating wire:model="stars"></star-rating><div wire:model="shallow"><div wire:model.deep="deep"><input></div></div></div>`,
        ),
    )
    await page.fill('input', 'inner')
    await page.locator('star-rating').evaluate((el) => el.dispatchEvent(new CustomEvent('input', { detail: 4 })))
    expect(await state()).toEqual({ stars: 4, shallow: '', deep: 'inner' })
    await set('stars', 5)
    expect(await page.locator('star-rating').evaluate((el: any) => el.value)).toBe(5)
  })
})

test('an action sees the edit that the same gesture made, and a half-entered time is not saved', async () => {
  const saved: unknown[] = []
  const { page, idle, text } = await open(
    component('c')
      .state({
        done: field(z.boolean(), false),
        a: field(z.string(), ''),
        b: field(z.string(), ''),
        at: field(z.string(), '09:30'),
      })
      .action('save', async ({ validate }) => void saved.push(Object.values(await validate()).join()))
      .render(
        ({
          errors,
        }) => html`<div><input type="checkbox" wire:click="save" wire:model="done"><input id="a" wire:input="save" wire:model="a">
        <input id="b" wire:blur="save" wire:model.blur="b"><input type="time" wire:model="at"><a wire:click="save">save</a><p>${errors.first()}</p></div>`,
      ),
  )
  await page.check('[type=checkbox]')
  await page.fill('#a', 'x')
  await page.fill('#b', 'y')
  await page.press('[type=time]', 'Backspace')
  await page.click('a')
  await text('p').toBe('At is not valid.')
  await idle()
  expect(saved).toEqual(['true,,,09:30', 'true,x,,09:30', 'true,x,y,09:30'])
})
