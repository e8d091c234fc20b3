import { act, cleanup, fireEvent, render, screen } from '@testing-library/react'
import { memo, type ReactNode, StrictMode } from 'react'
import { component, field, html } from 'tightwire'
import { useWire, WireProvider } from 'tightwire/react'
import { testComponent } from 'tightwire/testing'
import { afterEach, expect, test, vi } from 'vitest'
import { z } from 'zod'
import { Todos } from '../../../test/support/todos'

Object.assign(globalThis, { IS_REACT_ACT_ENVIRONMENT: true })
afterEach(cleanup)

async function show(content: ReactNode, definition: any = Todos) {
  const c: any = await testComponent(definition)
  let requests = 0
  c.wire.$hook('request', () => requests++)
  const view = render(<WireProvider wire={c.wire}>{content}</WireProvider>)
  return { c, view, requests: () => requests, settle: () => act(() => c.settle()) }
}

function Board() {
  const { state, props, computed, errors, loading, wire, set } = useWire<typeof Todos>()
  return (
    <form onSubmit={wire.save}>
      <input value={state.title} onChange={(event) => set('title', event.target.value)} />
      <button type="button" onClick={() => wire.add('Milk')}>
        {props.listId}/{state.items.join()}/{computed.count}/{loading ? 'busy' : 'idle'}/{errors.first('title')}
      </button>
    </form>
  )
}

test('shows state, props, computed values, loading and errors', async () => {
  const { settle, view } = await show(<Board />)
  fireEvent.click(screen.getByRole('button'))
  expect(screen.getByRole('button').textContent).toBe('1//0/busy/')
  fireEvent.change(screen.getByRole('textbox'), { target: { value: 'x' } })
  fireEvent.submit(view.container.firstChild!)
  await settle()
  expect(screen.getByRole('button').textContent).toBe('1/Milk/1/idle/Title must have at least 3 characters.')
})

test('set shows at once and is coalesced, or with live: false waits for the next commit', async () => {
  let set: any
  const Setter = () => (({ set } = useWire()), null)
  const { c, requests, settle } = await show(
    <>
      <Board />
      <Setter />
    </>,
  )
  for (const value of ['abc', 'abcd']) fireEvent.change(screen.getByRole('textbox'), { target: { value } })
  expect(screen.getByRole<HTMLInputElement>('textbox').value).toBe('abcd')
  await settle()
  act(() => void set('title', 'later', { live: false }))
  await settle()
  expect([requests(), c.serverState.title, c.state.title]).toEqual([1, 'abcd', 'later'])
})

test('with 200 components that each read a different field, one change renders one', async () => {
  const names = Array.from({ length: 200 }, (_, i) => `f${i}`)
  const Wide = component('wide')
    .state(Object.fromEntries(names.map((name) => [name, field(z.array(z.number()), [0])])))
    .render(() => html`<p></p>`)
  const rendered: string[] = []
  const Cell = memo(({ name }: { name: string }) => (rendered.push(name), (<i>{useWire().state[name]![0]}</i>)))
  const { c } = await show(
    names.map((name) => <Cell key={name} name={name} />),
    Wide,
  )
  rendered.length = 0
  await act(() => c.set('f7.0', 1))
  expect(rendered).toEqual(['f7'])
})

test('StrictMode leaves one subscription and makes no request, and unmounting leaves none', async () => {
  const c: any = await testComponent(Todos)
  let [subscriptions, requests] = [0, 0]
  const { subscribe } = c.wire.__instance
  c.wire.__instance.subscribe = (listener: any) => {
    const remove = subscribe.call(c.wire.__instance, listener)
    subscriptions++
    return () => (subscriptions--, remove())
  }
  c.wire.$hook('request', () => requests++)
  const view = render(
    <StrictMode>
      <WireProvider wire={c.wire}>
        <Board />
      </WireProvider>
    </StrictMode>,
  )
  await c.settle()
  expect([subscriptions, requests]).toEqual([1, 0])
  view.unmount()
  expect(subscriptions).toBe(0)
})

test('local is shared in the region, starts from its initial values, and is never sent', async () => {
  const Clicks = () => {
    const { local, setLocal } = useWire<typeof Todos, { clicks: number }>({ clicks: 5 })
    return (
      <button type="button" onClick={() => setLocal('clicks', (n) => n + 1)}>
        {local.clicks}
      </button>
    )
  }
  const { requests, settle, view } = await show(
    <>
      <Clicks />
      <Clicks />
    </>,
  )
  fireEvent.click(screen.getAllByRole('button')[0]!)
  await settle()
  expect([view.container.textContent, requests()]).toEqual(['66', 0])
})

test('outside a region, the error says what to do', () => {
  vi.spyOn(console, 'error').mockImplementation(() => {})
  expect(() => render(<Board />)).toThrow(/inside a region.*<WireProvider>/)
  expect(() => render(<Board />)).toThrow(expect.objectContaining({ code: 'invalid_config' }))
})

test('bind keeps the text in its control, and state typed', async () => {
  const Price = () => {
    const { bind, state } = useWire<typeof Todos>()
    return (
      <>
        <input {...bind('price')} />
        <b>{state.price + 1}</b>
      </>
    )
  }
  const { settle, view } = await show(<Price />)
  for (const [value, sum, invalid] of [
    ['42.0', '43', null],
    ['4,', '43', 'true'],
  ]) {
    fireEvent.change(screen.getByRole('textbox'), { target: { value } })
    await settle()
    const input = screen.getByRole<HTMLInputElement>('textbox')
    expect([input.value, view.container.textContent, input.getAttribute('aria-invalid')]).toEqual([value, sum, invalid])
  }
})
