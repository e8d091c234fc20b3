import fc from 'fast-check'
import { child, component, field, html, raw } from 'tightwire'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { open } from '../support/browser'

const stepper = (render: (step: number) => any, options = {}) =>
  open(
    component('steps')
      .state({ step: field(z.number(), 0) })
      .render(({ state }) => render(state.step)),
    options,
  )

test('a select shows what the state holds, when a reply replaces its options or removes the chosen one', async () => {
  const { page, call } = await open(
    component('c')
      .state({ options: field(z.array(z.string()), ['a', 'b']), picked: field(z.string(), 'a') })
      .action('replace', ({ fill }) => fill({ options: ['x', 'y', 'z'], picked: 'y' }))
      .action('drop', ({ fill }) => fill({ options: ['x', 'z'] }))
      .render(
        ({ state }) =>
          html`<select wire:model="picked">${state.options.map((each) => html`<option>${each}</option>`)}</select>`,
      ),
  )
  await call('replace')
  expect(await page.inputValue('select')).toBe('y')
  await call('drop')
  expect(await page.locator('select').evaluate((el: HTMLSelectElement) => el.selectedIndex)).toBe(-1)
})

test('an action that resets a box and a textarea resets what they show', async () => {
  const { page, call } = await open(
    component('c')
      .state({ done: field(z.boolean(), false), note: field(z.string(), '') })
      .action('clear', ({ reset }) => reset())
      .render(() => html`<p><input type="checkbox" wire:model="done"><textarea wire:model="note"></textarea></p>`),
  )
  await page.check('input')
  await page.fill('textarea', 'typed')
  await call('clear')
  expect([await page.isChecked('input'), await page.inputValue('textarea')]).toEqual([false, ''])
})

test('an unbound control keeps what the user entered until the server changes it', async () => {
  const { page, set } = await stepper(
    (
      step,
    ) => html`<form>${step}<input name="a" value="${step > 1 && 'server'}"><textarea name="b">${step > 1 && 'server'}</textarea>
      <select name="c"><option>1</option><option>2</option><option selected="${step > 1}">3</option></select></form>`,
  )
  const contents = () => page.evaluate(() => [...new FormData(document.forms[0]).values()].join())
  await page.fill('input', 'mine')
  await page.fill('textarea', 'mine')
  await page.selectOption('select', '2')
  await set('step', 1)
  expect(await contents()).toBe('mine,mine,2')
  await set('step', 2)
  expect(await contents()).toBe('server,server,3')
})

test('a box that the server ticks is put back when the action does not agree', async () => {
  const { page, idle } = await open(
    component('c')
      .action('refuse', () => {})
      .render(() => html`<p><input type="checkbox" checked="${false}" wire:click="refuse"></p>`),
  )
  await page.click('input')
  await idle()
  expect(await page.isChecked('input')).toBe(false)
})

test('an open details and a modal dialog stay open, unless the server changes that attribute', async () => {
  const { page, set } = await stepper(
    (step) =>
      html`<div>${step > 0 && html`<p>new</p>`}<details open="${step === 2}"><summary>${step}</summary></details><dialog open="${step === 2}">${step}</dialog></div>`,
  )
  const openness = () =>
    page.evaluate(() => [
      document.querySelector('details')!.open,
      document.querySelector('dialog')!.open,
      !!document.querySelector(':modal'),
    ])
  await page.click('summary')
  await page.evaluate(() => document.querySelector('dialog')!.showModal())
  await set('step', 1)
  expect(await openness()).toEqual([true, true, true])
  await set('step', 2)
  await set('step', 3)
  expect(await openness()).toEqual([false, false, false])
})

test('keyed rows move with their state: only new ones start, and only removed ones stop', async () => {
  const Row = component('row')
    .props({ id: z.string() })
    .state({ n: field(z.number(), 0) })
    .action('more', ({ state }) => ++state.n)
    .render(({ props, state }) => html`<li wire:click="more">${props.id}${state.n}</li>`)
  const { page, set, call, text, idle } = await open(
    component('list')
      .state({ ids: field(z.array(z.string()), ['a', 'b']) })
      .render(
        ({ state }) => html`<div>
      <ul>${state.ids.map((id) => child(Row, { id }, { key: id }))}</ul>${state.ids.map((id) => html`<p wire:key="${id}"><input title="${id}"></p>`)}</div>`,
      ),
    { components: [Row] },
  )
  await page.evaluate(() => {
    const log: string[] = ((window as any).log = [])
    window.Tightwire.hook('component.init', ({ component }) => log.push(`start ${component.props.id}`))
    for (const each of window.Tightwire.all()) each.own(() => log.push(`stop ${each.props.id}`))
  })
  await page.click('text=b0')
  await idle()
  await page.fill('[title=b]', 'typed')
  for (const ids of [
    ['c', 'a', 'b'],
    ['b', 'a', 'c'],
    ['b', 'c'],
  ]) {
    await set('ids', ids)
    await call('$refresh')
  }
  await text('li').toBe('b1|c0')
  expect(
    await page.evaluate(() => [
      (window as any).log,
      (document.activeElement as any).title,
      (document.activeElement as any).value,
    ]),
  ).toEqual([['start c', 'stop a'], 'b', 'typed'])
})

test.each([
  ['a row', '<table><tbody>', (n: number) => `<tr><td>${n}</td>${'<td>more</td>'.repeat(n)}</tr>`, '</tbody></table>'],
  ['a cell', '<table><tr>', (n: number) => `<td colspan="${n + 1}">${n}</td>`, '</tr></table>'],
  ['an option', '<select>', (n: number) => `<option value="${n}">${n}</option>`, '</select>'],
  ['a void element', '', (n: number) => `<input placeholder="${n}">`, ''],
  [
    'an SVG group',
    '<svg>',
    (n: number) =>
      `<g><circle r="${n}"/>${n ? '<linearGradient viewBox="0 0 1 1"/><foreignObject><p>x</p></foreignObject>' : ''}</g>`,
    '</svg>',
  ],
  ['MathML', '<math>', (n: number) => `<mrow>${n ? '<mi>x</mi>' : ''}</mrow>`, '</math>'],
  ['another tag each time', '', (n: number) => (n % 2 ? '<section>odd</section>' : '<p>even</p>'), ''],
  [
    'templates, comments and text',
    '',
    (n: number) =>
      `<div><template><b>${n}</b></template><!--${n}-->${n ? 'a<br>b' : ''}<pre>\n\n${n}</pre><table><tr><td>${n}</table></div>`,
    '',
  ],
  ['odd attributes', '', (n: number) => `<p ${n ? '@click="a" :b.c="d" x-on:e.f="g"' : 'data-gone="1"'}></p>`, ''],
])('a component whose root is %s ends as a fresh render does', async (_, before, render, after) => {
  const Inner = component('inner')
    .props({ from: z.number() })
    .state({ n: field(z.number(), 0) })
    .mount(({ state, props }) => void (state.n = props.from))
    .render(({ state }) => raw(render(state.n)))
  const Outer = component('outer')
    .state({ from: field(z.number(), 0, { url: true }) })
    .render(({ state }) => html`<main>${raw(before)}${child(Inner, { from: state.from })}${raw(after)}</main>`)
  const { page, call } = await open(Outer, { components: [Inner] })
  const shape = () =>
    page.evaluate(
      () =>
        [...document.querySelectorAll('main *')].map((el) => el.namespaceURI).join() +
        document.querySelector('main')!.innerHTML.replace(/ wire:id="[^"]*"/g, ''),
    )
  await page.evaluate(async () => {
    for (const n of [1, 2, 3]) await window.Tightwire.getByName('inner')[0]!.$set('n', n)
  })
  await call('$refresh')
  const morphed = await shape()
  await page.goto('/?from=3')
  await expect.poll(shape).toBe(morphed)
})

test('wire:ignore, its .self and .children, and wire:replace', async () => {
  const { page, set } = await stepper(
    (step) => html`<div>
    <p id="all" wire:ignore title="${step}">${step}</p><p id="self" wire:ignore.self title="${step}">${step}</p><p id="children" wire:ignore.children title="${step}">${step}</p>
    <p id="replace" wire:replace><input></p><p id="whole" wire:replace.self></p><p id="plain"></p></div>`,
  )
  await page.fill('input', 'typed')
  await page.evaluate(() => {
    for (const el of document.querySelectorAll('p'))
      Object.assign(el, { old: true }).append(document.createElement('hr'))
  })
  await set('step', 1)
  expect(
    await page.evaluate(() =>
      [...document.querySelectorAll('p')].map((el: any) =>
        [el.id, el.title, el.textContent, !!el.old, !!el.querySelector('hr')].join(),
      ),
    ),
  ).toEqual([
    'all,0,0,true,true',
    'self,0,1,true,false',
    'children,1,0,true,true',
    'replace,,,true,false',
    'whole,,,false,false',
    'plain,,,true,false',
  ])
  expect(await page.inputValue('input')).toBe('')
})

test("a script's classes, attributes and styles survive, beside the server's changes", async () => {
  const { page, set } = await stepper(
    (step) => html`<div><p class="kept dropped step-${step}" title="${step}"></p></div>`,
  )
  await page.locator('p').evaluate((el) => {
    el.classList.replace('dropped', 'mine')
    el.dataset.mine = 'yes'
    el.style.color = 'red'
  })
  await set('step', 1)
  expect(await page.innerHTML('div')).toBe(
    '<p class="kept step-1 mine" title="1" data-mine="yes" style="color: red;"></p>',
  )
})

test('morphing between random renders always ends with the DOM of a fresh render', async () => {
  const attributes = fc.dictionary(
    fc.constantFrom('class', 'title', 'wire:key', 'id', 'name'),
    fc.constantFrom('a', 'b', 'c', 'a b', ''),
    { maxKeys: 2 },
  )
  const { nodes } = fc.letrec<{ nodes: string; node: string }>((tie) => ({
    nodes: fc.array(tie('node'), { maxLength: 5 }).map((parts) => parts.join('')),
    node: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(
        'x',
        'y',
        ' ',
        '<!--c-->',
        '<br>',
        '<input>',
        '<input name="n" value="v">',
        '<textarea>t</textarea>',
        '<select><option>1</option></select>',
      ),
      fc.tuple(fc.constantFrom('div', 'span', 'ul', 'li', 'p', 'details', 'template'), attributes, tie('nodes')).map(
        ([tag, each, content]) =>
          `<${tag}${Object.entries(each)
            .map(([name, value]) => ` ${name}="${value}"`)
            .join('')}>${content}</${tag}>`,
      ),
    ),
  }))
  const renders = fc.sample(nodes, { seed: 20261220, numRuns: 300 })
  const { page } = await stepper((step) => html`<main>${raw(renders[step]!)}</main>`)
  const failures = await page.evaluate(async (all) => {
    const wrong = []
    for (const [step, markup] of all.entries()) {
      document.querySelector<HTMLElement>('main input')?.focus()
      await window.Tightwire.first()!.$set('step', step)
      // A patch does not fit HTML that the parser has rearranged, and the whole render is then fetched.
      while (window.Tightwire.all()[0]!.queue.calls.length) await new Promise(requestAnimationFrame)
      const [live, fresh] = [document.querySelector('main')!, document.createElement('main')]
      fresh.innerHTML = markup
      fresh.setAttribute('wire:id', live.getAttribute('wire:id')!)
      if (!live.isEqualNode(fresh)) wrong.push({ from: all[step - 1], to: fresh.innerHTML, got: live.innerHTML })
    }
    return wrong
  }, renders)
  expect(failures.slice(0, 1)).toEqual([])
})

test('an unkeyed sibling does not take over an element whose content or state is its own', async () => {
  const { page, set, text } = await stepper(
    (
      step,
    ) => html`<main>${step > 0 && html`<div>Saved</div><details><summary>new</summary></details>`}<div wire:ignore>widget</div>
    <details><summary>old</summary></details>${step ? html`<span>none</span>` : html`<span wire:text="step"></span>`}</main>`,
  )
  await page.click('summary')
  await set('step', 1)
  await text('div, span, details[open]').toBe('Saved|widget|old|none')
})
