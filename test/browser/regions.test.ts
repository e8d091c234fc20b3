import { child, component, field, html, region } from 'tightwire'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { open, started } from '../support/browser'

const client = (options = '') => `
  import { createContext, StrictMode, useContext, useEffect, version } from 'react'
  import { start } from 'tightwire/dom'
  import { reactRegion, useWire } from 'tightwire/react'
  import { useWire as useVueWire, vueRegion } from 'tightwire/vue'
  import { h, inject, onMounted, onUnmounted, vModelText, watch, withDirectives } from 'vue'

  const log = (window.log = [])
  window.version = version
  const Theme = createContext('none')
  function Editor({ label = '' }) {
    const { state, set, wire, local, setLocal, clearPersisted } = useWire({ note: '' })
    useEffect(() => (log.push('mount'), () => log.push('unmount')), [])
    return <div className="react">
      <input className="title" value={state.title} onChange={(event) => set('title', event.target.value)} />
      <input className="draft" value={state.draft} onChange={(event) => set('draft', event.target.value, { live: false })} />
      <input className="note" value={local.note} onChange={(event) => setLocal('note', event.target.value)} />
      <button onClick={wire.more}>{state.count}</button><a onClick={clearPersisted}>clear</a><i>{label}{useContext(Theme)}</i>
    </div>
  }
  const VueEditor = { props: ['label'], setup(props) {
    const { state, local, wire } = useVueWire({ note: '' })
    const theme = inject('theme', 'none')
    onMounted(() => log.push('mount'))
    onUnmounted(() => log.push('unmount'))
    const bound = (name, holder) => withDirectives(h('input', { class: name, 'onUpdate:modelValue': (value) => (holder[name] = value) }), [[vModelText, holder[name]]])
    return () => h('div', { class: 'vue' }, [bound('title', state), bound('note', local), h('button', { onClick: wire.more }, state.count), h('i', [props.label, theme])])
  } }
  const Echo = { setup() {
    const { state } = useVueWire()
    watch(() => state.tags, (tags) => (state.tags = [...tags]), { deep: true, immediate: true })
    return () => h('button', { onClick: () => state.tags.push('picked') }, state.tags.join())
  } }
  start({ ${options} regions: {
    react: reactRegion(Editor),
    vue: vueRegion(VueEditor),
    strict: reactRegion(Editor, { wrapper: StrictMode }),
    unsaved: reactRegion(Editor, { persist: false }),
    themed: reactRegion(Editor, { wrapper: ({ children }) => <Theme.Provider value="dark">{children}</Theme.Provider> }),
    'themed-vue': vueRegion(VueEditor, { plugins: [(app) => app.provide('theme', 'dark')] }),
    echo: vueRegion(Echo),
    lazy: () => new Promise((resolve) => (window.load = () => resolve(reactRegion(Editor)))),
    'throws-react': reactRegion(() => { throw new Error('React broke') }),
    'throws-vue': vueRegion({ render() { throw new Error('Vue broke') } }),
  } })`

let serverTitle = 'Start'
const editor = (render: (state: any) => unknown, name = 'editor') =>
  component(name)
    .props({ id: z.string().default('') })
    .state({
      title: field(z.string(), () => serverTitle),
      draft: field(z.string(), ''),
      count: field(z.number(), 0),
      tags: field(z.array(z.string()), []),
      password: field(z.string(), ''),
      hint: field(z.string(), '', { persist: false }),
      total: field(z.number(), 0, { locked: true }),
      step: field(z.number(), 0, { persist: false }),
    })
    .action('more', ({ state }) => void (state.total = ++state.count))
    .updated('tags', ({ state }) => void (state.tags = state.tags.map((tag) => tag.toUpperCase())))
    .render(
      ({ state, props }) =>
        html`<section id="${props.id || null}"><output>${state.title}/${state.count}</output>${render(state)}</section>`,
    )
const site = (render: (state: any) => unknown, options: any = {}) => {
  serverTitle = 'Start'
  return open(editor(render), { client: client(), ...options })
}
const logOf = (page: any): Promise<string[]> => page.evaluate(() => (window as any).log)

const REACT_18 = Object.fromEntries(
  ['react', 'react-dom'].map((name) => [name, `./test/react-18/node_modules/${name}`]),
)

describe.each([
  ['19', {}],
  ['18', REACT_18],
])('with React %s', (major, alias) => {
  test("an edit in one framework, and an action's result, appear in the other and in the server's HTML", async () => {
    const { page, text, value } = await site(() => [region('react'), region('vue')], { alias })
    expect(await page.evaluate('version')).toMatch(`${major}.`)
    await page.fill('.react .title', 'From React')
    await value('.vue .title').toBe('From React')
    await text('output').toBe('From React/0')
    await page.fill('.vue .title', 'From Vue')
    await page.click('.react button')
    await page.click('.vue button')
    await text('output, button').toBe('From Vue/2|2|2')
    expect([await page.inputValue('.react .title'), await logOf(page)]).toEqual(['From Vue', ['mount', 'mount']])
  })

  test('a controlled input keeps its caret while replies land', async () => {
    const { page, idle } = await site(() => region('react'), { alias })
    await page.locator('.title').evaluate((el: HTMLInputElement) => (el.focus(), el.setSelectionRange(2, 2)))
    for (const part of ['ab', 'cd']) {
      await page.keyboard.type(part)
      await idle()
    }
    expect(await page.locator('.title').evaluate((el: HTMLInputElement) => [el.value, el.selectionStart])).toEqual([
      'Stabcdart',
      6,
    ])
  })

  test('StrictMode makes no extra request', async () => {
    const { page, text, commits, idle } = await site(() => region('strict'), { alias })
    await page.click('button')
    await text('button').toBe('1')
    await idle()
    expect(commits).toHaveLength(1)
  })
})

test('providers, plugins and props reach a region, and new props do not mount it again', async () => {
  const { page, set, text } = await site((state) =>
    ['themed', 'themed-vue'].map((name) => region(name, { props: { label: `<${state.step}>` } })),
  )
  await set('step', 1)
  await text('i').toBe('<1>dark|<1>dark')
  expect(await logOf(page)).toEqual(['mount', 'mount'])
})

test('a region survives new elements round it, and a new key mounts it again', async () => {
  const { page, set } = await site((state) =>
    state.step
      ? html`<p></p><aside><div>${region('react', { key: +(state.step > 1) })}</div></aside>`
      : region('react', { key: 0 }),
  )
  await set('step', 1)
  expect(await logOf(page)).toEqual(['mount'])
  await set('step', 2)
  await expect.poll(() => logOf(page)).toEqual(['mount', 'unmount', 'mount'])
})

test('swapping two keyed children that hold regions mounts and unmounts nothing', async () => {
  const Item = editor(() => [region('react'), region('vue')], 'item')
  const { page, set } = await site(
    (state) => (state.step ? ['b', 'a'] : ['a', 'b']).map((id) => child(Item, { id }, { key: id })),
    { components: [Item] },
  )
  await page.fill('#a .react .note', 'mine')
  await set('step', 1)
  expect([
    await logOf(page),
    await page.locator('.react .note').evaluateAll((all) => all.map((el: any) => el.value)),
  ]).toEqual([Array(4).fill('mount'), ['', 'mine']])
})

test.each(['a condition', 'its parent', 'a script', 'Tightwire.stop()'])(
  'a region that is removed by %s unmounts once',
  async (how) => {
    const Item = editor((state) => !state.step && [region('react'), region('vue')], 'item')
    const { page } = await site((state) => !state.step && child(Item), { components: [Item] })
    await page.evaluate(async (by) => {
      const [parent, item] = window.Tightwire.all().map((each) => each.$wire)
      if (by === 'a script') item!.$el.remove()
      else if (by === 'Tightwire.stop()') window.Tightwire.stop()
      else await (by === 'a condition' ? item : parent)!.$set('step', 1)
    }, how)
    await expect.poll(() => logOf(page)).toEqual(['mount', 'mount', 'unmount', 'unmount'])
  },
)

test('a widget that emits whatever it is given causes one request, then silence', async () => {
  const { page, text, commits, idle, state } = await site(() => region('echo'))
  await page.click('button')
  await text('button').toBe('PICKED')
  await idle()
  expect([commits.length, (await state()).tags]).toEqual([1, ['PICKED']])
})

test('a lazy region shows its fallback until it has loaded, and is not mounted if it has gone by then', async () => {
  const { page, text, set } = await site((state) => region('lazy', { fallback: 'Loading…', key: state.step }))
  await text('[wire\\:region]').toBe('Loading…')
  await page.evaluate(() => Object.assign(window, { loadFirst: (window as any).load }) && 0)
  await set('step', 1)
  await page.evaluate(() => [(window as any).loadFirst(), (window as any).load()])
  await text('button').toBe('0')
  expect(await logOf(page)).toEqual(['mount'])
})

test('a region that throws takes nothing else down, and an unregistered name lists the known ones', async () => {
  const { page, text, logged, errors } = await site(
    () => ['throws-react', 'throws-vue', 'missing', 'vue'].map((name) => region(name)),
    { dev: false },
  )
  await page.click('.vue button')
  await text('output').toBe('Start/1')
  for (const message of [/React broke/, /Vue broke/, /"missing" is not registered.*Known regions: react, vue, strict/])
    await logged(message)
  expect(errors).toEqual([])
})

describe('persistence', () => {
  const type = async ({ page, idle }: any) => {
    await page.fill('.react .title', 'Typed')
    await idle()
    await page.fill('.react .draft', 'unsent')
    await page.fill('.react .note', 'local')
  }
  const inputs = (page: any) => page.locator('.react input').evaluateAll((all: any[]) => all.map((el) => el.value))
  const reload = async ({ page, idle }: any) => (await page.reload(), await started(page), await idle(), inputs(page))

  test('a reload restores state and local at the first paint, and a new tab starts afresh', async () => {
    const opened = await site(() => [region('react'), region('vue')], {
      init: () =>
        document.addEventListener('tightwire:initialized', () =>
          Object.assign(window, { first: [...document.querySelectorAll('input')].map((el) => el.value) }),
        ),
    })
    const { page, context, text, saved } = opened
    await page.click('.react button')
    await page.evaluate(() => Object.assign(window.Tightwire.first()!, { password: 'hunter2', hint: 'private' }) && 0)
    await type(opened)
    await page.fill('.vue .note', 'other')
    expect(await page.evaluate(() => JSON.stringify({ ...sessionStorage }))).not.toMatch(/hunter2|private|total/)
    await reload(opened)
    expect(await page.evaluate(() => (window as any).first)).toEqual(['Typed', 'unsent', 'local', 'Typed', 'other'])
    await text('output').toBe('Typed/1')
    expect(await saved()).toMatchObject({ password: '', hint: '', total: 0 })
    const tab = await context.newPage()
    await tab.goto('/')
    await expect.poll(() => inputs(tab)).toEqual(['Start', '', ''])
  })

  test('text that was never sent is restored without a request', async () => {
    const opened = await site(() => region('react'))
    await opened.page.fill('.draft', 'unsent')
    expect([await reload(opened), opened.commits]).toEqual([['Start', 'unsent', ''], []])
  })

  test('the server wins when it has something newer', async () => {
    const opened = await site(() => region('react'))
    await type(opened)
    serverTitle = 'Newer'
    expect(await reload(opened)).toEqual(['Newer', 'unsent', 'local'])
  })

  test('the text of one record is not restored into another', async () => {
    const Record = editor(() => region('react'))
      .state({ recordId: field(z.number(), 1, { locked: true }) })
      .action('edit', ({ fill }) => fill({ recordId: 2, title: 'Second' }))
    serverTitle = 'First'
    const opened = await open(Record, { client: client() })
    await opened.call('edit')
    expect(await reload(opened)).toEqual(['First', '', ''])
  })

  test('clearPersisted forgets it', async () => {
    const opened = await site(() => region('react'))
    await type(opened)
    await opened.page.click('text=clear')
    await opened.call('$refresh')
    expect(await reload(opened)).toEqual(['Start', '', ''])
  })

  test.each([
    ['per region', () => region('react', { persist: false }), ''],
    ['per registration', () => region('unsaved'), ''],
    ['globally', () => region('react'), 'persist: false,'],
  ])('can be turned off %s', async (_, render, option) => {
    const opened = await site(render, { client: client(option) })
    await type(opened)
    expect([await opened.page.evaluate(() => sessionStorage.length), await reload(opened)]).toEqual([
      0,
      ['Start', '', ''],
    ])
  })

  test('two forms on a page each keep their own latest text, and another user sees none of it', async () => {
    let user = 'ann'
    const Item = editor(() => region('react'), 'item')
    const { page } = await site(() => [child(Item), child(Item)], { components: [Item], identify: () => user })
    const drafts = () => expect.poll(() => page.locator('.draft').evaluateAll((all) => all.map((el: any) => el.value)))
    for (const round of [1, 2]) {
      for (const i of [0, 1]) await page.locator('.draft').nth(i).fill(`form ${i}, round ${round}`)
      await page.goto('/elsewhere')
      await page.goto('/')
      await drafts().toEqual([`form 0, round ${round}`, `form 1, round ${round}`])
    }
    user = 'bob'
    await page.reload()
    await drafts().toEqual(['', ''])
  })

  test.each([
    [
      'full',
      () =>
        void (Storage.prototype.setItem = () => {
          throw new DOMException('full', 'QuotaExceededError')
        }),
    ],
    [
      'blocked',
      () =>
        void Object.defineProperty(window, 'sessionStorage', {
          get() {
            throw new DOMException('no', 'SecurityError')
          },
        }),
    ],
  ])('when the storage is %s, a region works from memory, across a re-mount too', async (_, init) => {
    const opened = await site((state) => state.step !== 1 && region('react'), { init })
    await type(opened)
    for (const step of [1, 2]) await opened.set('step', step)
    expect(await inputs(opened.page)).toEqual(['Typed', 'unsent', 'local'])
  })
})

test('after 500 mounts and removals of a component with regions, polls and listeners, nothing is left registered', async () => {
  const Item = editor(
    () =>
      html`<p wire:poll.9s wire:keydown.window="more" wire:click.outside="more" wire:offline>${region('react')}${region('vue')}<input wire:model="title"></p>`,
    'item',
  ).on('ping')
  const { page, context } = await site(
    (state) => state.step % 2 === 1 && [0, 1, 2, 3, 4].map((key) => child(Item, {}, { key })),
    {
      components: [Item],
      init: () => {
        const timers = ((window as any).timers = new Set())
        const [set, clear] = [setInterval, clearInterval]
        window.setInterval = ((...args: [any]) => {
          const id = set(...args)
          timers.add(id)
          return id
        }) as any
        window.clearInterval = (id) => void (timers.delete(id), clear(id))
      },
    },
  )
  const cdp = await context.newCDPSession(page)
  const listeners = async () =>
    (
      await cdp.send('Runtime.evaluate', {
        expression: '[window, document].flatMap((each) => Object.values(getEventListeners(each)).flat()).length',
        includeCommandLineAPI: true,
      })
    ).result.value
  const cycle = (times: number) =>
    page.evaluate(async (count) => {
      const stop = window.Tightwire.hook('component.init', ({ component }) =>
        ((window as any).refs ??= []).push(new WeakRef(component)),
      )
      for (let i = 1; i <= count * 2; i++) await window.Tightwire.first()!.$set('step', i)
      stop()
    }, times)
  await cycle(1)
  const before = await listeners()
  await cycle(100)
  await cdp.send('HeapProfiler.collectGarbage')
  const left = await page.evaluate(() => {
    const { refs, timers, log } = window as any
    const count = (name: string) => log.filter((each: string) => each === name).length
    return {
      mounts: refs.length,
      components: window.Tightwire.all().length,
      timers: timers.size,
      regions: count('mount') - count('unmount'),
      held: refs.filter((ref: any) => ref.deref()).length,
    }
  })
  expect([await listeners(), left]).toEqual([
    before,
    { mounts: 505, components: 1, timers: 0, regions: 0, held: expect.toSatisfy((held: number) => held <= 5) },
  ])
}, 90_000)
