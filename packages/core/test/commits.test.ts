import { component, field, html } from 'tightwire'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { connect } from '../../../test/support/network'

const Row = z.object({ id: z.number(), label: z.string() })
const Board = component('board')
  .state({
    a: field(z.string(), ''),
    b: field(z.string(), ''),
    count: field(z.number(), 0),
    log: field(z.array(z.string()), [], { locked: true }),
    rows: field(
      z.array(Row),
      [1, 2, 3].map((id) => ({ id, label: `row ${id}` })),
    ),
  })
  .action('increment', ({ state }) => ++state.count)
  .action('save', ({ state }) => {
    state.log.push(state.a)
    state.a = ''
  })
  .action('shift', ({ state }) => void state.rows.shift())
  .action('fail', () => {
    throw new Error('no')
  })
  .action('aside', ({ state }) => void state.log.push(`aside ${state.a}`), { async: true })
  .render(({ state }) => html`<p>${state.count}</p>`)

test('five quick clicks are five calls, in order, each with its own result', async () => {
  const { wire, sent, flights, tick, settle } = await connect(Board)
  const results = [wire.increment(), wire.increment()]
  await tick()
  results.push(wire.increment(), wire.increment(), wire.increment())
  await tick()
  expect(flights).toHaveLength(1)
  await settle()
  expect(await Promise.all(results)).toEqual([1, 2, 3, 4, 5])
  expect(sent.map((request) => request.commits[0].calls.length)).toEqual([2, 3])
})

test('more calls than one commit may hold go in several', async () => {
  const { wire, sent, settle } = await connect(Board)
  for (let i = 0; i < 120; i++) wire.increment()
  await settle()
  expect([wire.count, sent.length]).toEqual([120, 3])
})

test('a call sees the edits made before it, and none made after', async () => {
  const { wire, settle } = await connect(Board)
  for (const text of ['first', 'second']) {
    wire.a = text
    wire.save()
  }
  wire.a = 'third'
  await settle()
  expect([wire.log.join(), wire.a]).toEqual(['first,second', 'third'])
})

test('components that start together share a request, and one that fails does not fail the other', async () => {
  const { app, client, wire, sent, show, settle } = await connect(Board)
  show(await app.mount(Board))
  const other = [...client.components.values()][1]!.$wire
  const results = Promise.allSettled([wire.fail(), other.increment()])
  await settle()
  expect(sent).toHaveLength(1)
  expect(await results).toMatchObject([{ reason: { code: 'server_error' } }, { value: 1 }])
})

test('an edit made in flight survives the reply and goes with the next commit', async () => {
  const { root, wire, flights, sent, tick, settle } = await connect(Board)
  wire.a = 'saved'
  wire.save()
  await tick()
  wire.a = 'typed since'
  wire.b = 'elsewhere'
  await flights[0]!.deliver()
  expect(root.state).toMatchObject({ a: 'typed since', b: 'elsewhere', log: ['saved'] })
  wire.$refresh()
  await settle()
  expect(sent[1].commits[0].updates).toEqual([
    [['a'], 'typed since'],
    [['b'], 'elsewhere'],
  ])
})

test('an edit follows its row when the reply moves it, and goes if the row does', async () => {
  const { root, wire, tick, settle } = await connect(Board)
  wire.shift()
  await tick()
  wire.rows[0].label = 'doomed'
  wire.rows[1].label = 'mine'
  await settle()
  wire.$refresh()
  await settle()
  expect(root.server.rows).toEqual([
    { id: 2, label: 'mine' },
    { id: 3, label: 'row 3' },
  ])
})

test('live edits are coalesced', async () => {
  const { root, sent, tick, settle } = await connect(Board)
  for (const text of ['h', 'he', 'hey']) {
    root.set('a', text, { debounce: 150 })
    await tick(100)
  }
  await settle()
  expect(sent.map((request) => request.commits[0].updates)).toEqual([[[['a'], 'hey']]])
})

test('an action takes a debounced edit with it, and no empty commit follows', async () => {
  const { root, wire, sent, settle } = await connect(Board)
  const done = root.set('a', 'typed', { debounce: 150 })
  wire.save()
  await settle()
  await done
  expect([sent.length, wire.log.join()]).toEqual([1, 'typed'])
})

test('a value from the server causes no commit, and an unchanged value keeps its identity', async () => {
  const { root, wire, sent, settle } = await connect(Board)
  wire.$watch('count', (count: number) => wire.$set('count', count))
  const { rows, log } = root.state as any
  wire.increment()
  await settle()
  expect([sent.length, root.state.rows === rows]).toEqual([1, true])
  wire.shift()
  await settle()
  expect(root.state.log).toBe(log)
  expect((root.state.rows as any)[0]).toBe(rows[1])
})

test.each(['drop', 'loseReply', 'deliver'] as const)(
  'a failed request (%s) loses no edit, and settles every promise and loading state',
  async (how) => {
    const { root, wire, flights, tick, settle } = await connect(Board)
    wire.a = 'typed'
    const results = Promise.allSettled([wire.increment(), wire.fail()])
    await tick()
    expect(wire.$loading('increment')).toBe(true)
    await flights[0]![how]()
    expect((await results).map((result: any) => result.reason.code)).toEqual(
      Array(2).fill(how === 'deliver' ? 'server_error' : 'network'),
    )
    expect([wire.$loading(), wire.a, wire.count]).toEqual([false, 'typed', 0])
    wire.$refresh()
    await settle()
    expect(root.server).toMatchObject({ a: 'typed', count: 0 })
  },
)

test('a write that cannot be made throws at once, and an unknown action is rejected without a request', async () => {
  const { wire, sent, settle } = await connect(Board)
  expect(() => wire.log.push('x')).toThrow('Cannot write "log" of component "board": the field is locked.')
  expect(() => wire.$set('nope', 1)).toThrow(/the field is unknown/)
  await expect(wire.$call('nope')).rejects.toMatchObject({ code: 'unknown_action' })
  await settle()
  expect(sent).toEqual([])
})

test('watchers and effects hear of changes from either side, until they are removed', async () => {
  const { wire, settle } = await connect(Board)
  const seen: unknown[] = []
  const removers = [
    wire.$watch('count', (value: any, previous: any) => seen.push([previous, value])),
    wire.$effect(() => seen.push(`effect ${wire.count}`)),
  ]
  wire.a = 'unrelated'
  wire.count = 5
  wire.increment()
  await settle()
  for (const remove of removers) remove()
  wire.count = 9
  expect(seen).toEqual(['effect 0', [0, 5], 'effect 5', [5, 6], 'effect 6'])
})

test('deep writes through $wire become edits, and a swap keeps both rows', async () => {
  const { root, wire, settle } = await connect(Board)
  const { rows } = wire
  const first = rows[0]
  rows[0] = rows[1]
  rows[1] = first
  rows.push({ id: 4, label: 'new' })
  wire.rows = rows.filter((row: any) => row.id !== 3)
  wire.rows.at(-1).label += '!'
  wire.$refresh()
  await settle()
  expect(root.server.rows).toEqual([
    { id: 2, label: 'row 2' },
    { id: 1, label: 'row 1' },
    { id: 4, label: 'new!' },
  ])
})

describe('an async action', () => {
  test('neither waits for the queue nor holds it up, and neither loses the changes of the other', async () => {
    for (const order of [
      [0, 0],
      [1, 0],
    ]) {
      const { root, wire, flights, tick, settle } = await connect(Board)
      wire.a = 'x'
      wire.increment()
      await tick()
      wire.aside()
      await tick()
      expect(flights).toHaveLength(2)
      for (const index of order) await flights[index]!.deliver()
      await settle()
      expect([root.server, root.merges]).toMatchObject([{ count: 1, log: ['aside x'] }, []])
    }
  })

  test('does not undo what was typed while it ran', async () => {
    const { root, wire, flights, tick, settle } = await connect(Board)
    wire.a = 'old'
    wire.aside()
    await tick()
    wire.$set('a', 'new')
    await tick()
    await flights[1]!.deliver()
    await settle()
    expect(root.server).toMatchObject({ a: 'new', log: ['aside old'] })
  })
})

describe('an optimistic change', () => {
  const plusOne = (state: any) => void state.count++

  test('shows at once, is never sent, and gives way to the real one', async () => {
    const { wire, sent, settle } = await connect(Board)
    const seen: number[] = []
    wire.$watch('count', (count: number) => seen.push(count))
    wire.$optimistic(plusOne).increment()
    expect(wire.count).toBe(1)
    await settle()
    expect([seen, sent[0].commits[0].updates]).toEqual([[1], []])
  })

  test('is withdrawn when its call fails, while those that overlap it stay', async () => {
    const { wire, flights, tick, settle } = await connect(Board)
    wire.$optimistic((state: any) => state.log.push('maybe') && plusOne(state)).increment()
    await tick()
    wire.$optimistic(plusOne).increment()
    wire.$optimistic(plusOne).increment()
    expect([wire.count, wire.log.length]).toEqual([3, 1])
    await flights[0]!.drop()
    expect([wire.count, wire.log.length]).toEqual([2, 0])
    await settle()
    expect(wire.count).toBe(2)
  })

  test.each([
    ['deliver', 1, ['mine', 'row 3']],
    ['drop', 1, ['row 1', 'mine', 'row 3']],
    ['deliver', 2, ['mine']],
    ['drop', 2, ['row 2', 'mine']],
  ] as const)('that moves rows leaves a later edit on its own row (%s, of %i calls)', async (end, calls, labels) => {
    const { root, wire, flights, tick, settle } = await connect(Board)
    for (let i = 0; i < calls; i++) {
      wire.$optimistic((state: any) => state.rows.shift()).shift()
      await tick()
    }
    wire.rows[0].label = 'mine'
    await flights[0]![end]()
    wire.$refresh()
    await settle()
    expect((root.server.rows as any[]).map(({ label }) => label)).toEqual(labels)
  })

  test.each([
    ['deliver', ['mine', 'row 3']],
    ['drop', ['row 1', 'mine', 'row 3']],
  ] as const)('beside the queue holds back a later edit of a row until it ends (%s)', async (end, labels) => {
    const { root, wire, flights, tick, settle } = await connect(
      Board.action('shiftAside', ({ state }) => void state.rows.shift(), { async: true }),
    )
    wire.$optimistic((state: any) => state.rows.shift()).shiftAside()
    await tick()
    wire.$set('a', 'free')
    await tick()
    await flights[1]!.deliver()
    wire.$set('rows.0.label', 'mine')
    wire.increment()
    await tick()
    expect([root.server.a, root.lanes.has('')]).toEqual(['free', false])
    await flights[0]![end]()
    await settle()
    expect([(root.server.rows as any[]).map(({ label }) => label), root.server.count]).toEqual([labels, 1])
  })

  test.each([
    ['deliver', ['mine', 'row 1', 'row 2', 'row 3']],
    ['drop', ['row 1', 'row 2', 'row 3']],
  ] as const)('that adds a row hands its edits to the real one, and to no other (%s)', async (end, labels) => {
    const { wire, flights, tick } = await connect(
      Board.action('add', ({ state }) => void state.rows.unshift({ id: 4, label: '' })),
    )
    wire.$optimistic((state: any) => state.rows.unshift({ id: -1, label: '' })).add()
    await tick()
    wire.rows[0].label = 'mine'
    await flights[0]![end]()
    expect(wire.rows.map(({ label }: any) => label)).toEqual(labels)
  })
})

describe('interceptors', () => {
  test('see each step in order', async () => {
    const { wire, settle } = await connect(Board)
    const log: string[] = []
    const record = (level: string, names: string) => (context: any) => {
      for (const name of names.split(' ')) context[name](() => log.push(`${level}.${name}`))
    }
    wire.$interceptAction(record('action', 'onSend onSuccess onError onFinish'))
    wire.$interceptMessage(record('message', 'onSend onSuccess onSync onEffect onMorph onMorphed onRender onFinish'))
    wire.$interceptRequest(record('request', 'onSend onResponse onParsed onSuccess onFinish'))
    wire.increment()
    await settle()
    expect(log.join(' ')).toBe(
      'request.onSend message.onSend action.onSend request.onResponse request.onParsed request.onSuccess ' +
        'message.onSuccess message.onSync message.onEffect message.onMorph message.onMorphed ' +
        'action.onSuccess action.onFinish message.onFinish request.onFinish message.onRender',
    )
  })

  test('can cancel one action, or hold it back', async () => {
    const { wire, sent, settle } = await connect(Board)
    let fire = () => {}
    wire.$intercept('fail', ({ action }: any) => action.cancel())
    const remove = wire.$intercept('increment', ({ action }: any) => {
      action.defer()
      fire = action.fire
    })
    await expect(wire.fail()).rejects.toMatchObject({ code: 'cancelled' })
    const result = wire.increment()
    await settle()
    expect(sent).toEqual([])
    remove()
    fire()
    await settle()
    expect(await result).toBe(1)
  })

  test('can cancel a message in flight, which keeps its edits', async () => {
    const { wire, flights, tick } = await connect(Board)
    let cancel = () => {}
    wire.$interceptMessage((context: any) => ({ cancel } = context))
    wire.a = 'typed'
    const result = wire.save()
    await tick()
    cancel()
    await expect(result).rejects.toMatchObject({ code: 'cancelled' })
    expect([flights.length, wire.a, wire.$dirty('a')]).toEqual([0, 'typed', true])
  })

  test('tell an error from a failure, and can take over its reporting', async () => {
    const { client, wire, flights, tick, settle } = await connect(Board)
    const log: string[] = []
    client.hooks.on('failure', ({ error }) => log.push(`default ${error.code}`))
    client.hooks.on('commit', ({ fail }) => fail(() => log.push('fail')))
    client.hooks.on('request', ({ onError, onFailure }) => {
      onError(({ error, preventDefault }) => (log.push(`error ${error.status}`), preventDefault()))
      onFailure(() => log.push('failure'))
    })
    wire.fail()
    await settle()
    wire.fail()
    await tick()
    await flights[0]!.drop()
    expect(log).toEqual(['error 500', 'fail', 'failure', 'fail', 'default network'])
  })

  test('one that throws is reported, and stops nothing', async () => {
    const { wire, reported, settle } = await connect(Board)
    wire.$interceptMessage(() => {
      throw new Error('oops')
    })
    wire.increment()
    await settle()
    expect([wire.count, reported]).toEqual([1, [new Error('oops')]])
  })
})

test('a poll is dropped while the queue is busy, and gives way to an action', async () => {
  const { root, wire, flights, sent, tick, settle } = await connect(Board)
  root.call('$refresh', [], { poll: true })
  await tick()
  await expect(root.call('$refresh', [], { poll: true })).rejects.toMatchObject({ code: 'cancelled' })
  wire.increment()
  await tick()
  expect(flights.map(({ body }) => body.commits[0].calls[0].name)).toEqual(['increment'])
  await settle()
  expect([sent.length, wire.count]).toEqual([2, 1])
})

test('an edit of a removed row with no id does not overwrite the next, and writes reach into a Map', async () => {
  const { root, wire, tick, settle } = await connect(
    component('c')
      .state({
        rows: field(z.array(z.object({ label: z.string() })), [{ label: 'a' }, { label: 'b' }]),
        by: field(z.map(z.string(), z.object({ n: z.number() })), new Map([['k', { n: 1 }]])),
      })
      .action('shift', ({ state }) => void state.rows.shift())
      .render(() => html`<p></p>`),
  )
  wire.shift()
  await tick()
  wire.rows[0].label = 'a!'
  wire.by.get('k').n = 5
  wire.$refresh()
  await settle()
  expect(root.server).toEqual({ rows: [{ label: 'b' }], by: new Map([['k', { n: 5 }]]) })
})

test('what an action has redirected after is not restored, and what the server has yet to see is', async () => {
  const items = new Map<string, string>()
  const storage = {
    getItem: (key: string) => items.get(key) ?? null,
    setItem: (key: string, value: string) => void items.set(key, value),
    removeItem: (key: string) => void items.delete(key),
  }
  const Draft = Board.action('done', ({ redirect }) => redirect('/list'))
  const { root, wire, tick, settle } = await connect(Draft, { storage })
  root.client.saveAll()
  wire.a = 'submitted'
  wire.done()
  await tick()
  wire.b = 'typed since'
  await settle()
  expect((await connect(Draft, { storage })).root.state).toMatchObject({ a: '', b: 'typed since' })
})
