import { component, field, form, html } from 'tightwire'
import { testComponent, testForm } from 'tightwire/testing'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { commit, dataOf, mounted } from '../../../test/support/http'

const empty = () => html`<p></p>`
const single = (schema: any, initial: unknown, options: object = {}) =>
  component('c')
    .state({ someValue: field(schema, initial, options) })
    .action('save', ({ validate }) => validate())
    .render(empty) as any

describe('what people really type', () => {
  const day = new Date('2026-12-20')
  const converts: [any, unknown, unknown][] = [
    ...[' 42 ', '４２', '+42', '42.', '4.2e1', '٤٢', '\u00a042\u3000'].map((text): [any, unknown, unknown] => [
      z.number(),
      text,
      42,
    ]),
    [z.number(), '−０．５', -0.5],
    [z.number().nullable(), ' ', null],
    [z.number().optional(), '', undefined],
    [z.string().nullable(), '', null],
    [z.string(), ' 007 ', ' 007 '],
    [z.bigint(), '123456789012345678', 123456789012345678n],
    [z.date(), '2026-12-20', day],
    [z.date(), '2026-12-20T01:00+01:00', day],
    [z.date().nullable(), '', null],
    [z.boolean(), 'false', false],
    [z.boolean(), 'on', true],
    [z.boolean().nullable(), '', null],
    [z.literal([1, 2]), '2', 2],
    [z.enum({ Low: 1, High: 2 }), '2', 2],
    [z.union([z.literal('all'), z.number()]), '7', 7],
    [z.union([z.number(), z.string()]), '7', '7'],
    [z.array(z.number()), ['1', '2'], [1, 2]],
    [z.set(z.boolean()), ['true'], new Set([true])],
    [z.object({ n: z.number(), at: z.date().nullable() }), { n: '1', at: '', stray: 1 }, { n: 1, at: null }],
    [
      z.discriminatedUnion('kind', [
        z.object({ kind: z.literal('a') }),
        z.object({ kind: z.literal('b'), n: z.number() }),
      ]),
      { kind: 'b', n: '1' },
      { kind: 'b', n: 1 },
    ],
  ]
  test.each(converts)('%#: converts', async (schema, input, expected) => {
    const c = await testComponent(single(schema, 'initial'))
    await c.set('someValue', input)
    expect(await c.call('save')).toEqual({ someValue: expected })
  })

  test.each([
    [z.number(), 1, '1,5', 'Some value cannot have a comma. Use a point for decimals, and no separator for thousands.'],
    [z.number(), 1, '1,000.5', /cannot have a comma/],
    [z.number(), 1, '', 'Some value is required.'],
    ...['12abc', '0x10', '10²', '1 000', 'Infinity'].map((text) => [
      z.number(),
      1,
      text,
      'Some value must be a number.',
    ]),
    [z.number(), 1, '123456789012345678', 'Some value has too many digits.'],
    [z.bigint(), 1n, '1.5', 'Some value must be a whole number.'],
    ...['2026-02-30', '01/02/2026', '10:30', 5].map((text) => [z.date(), day, text, /must be a real date/]),
    [z.date(), day, '', 'Some value is required.'],
    [z.enum(['a']), 'a', 'b', 'Some value must be one of the options.'],
    [z.boolean(), true, 'maybe', 'Some value is not valid.'],
    [z.string(), 'a', { a: 1 }, 'Some value is not valid.'],
    [z.array(z.string()), [], 'a', 'Some value is not valid.'],
  ] as [any, unknown, unknown, string | RegExp][])(
    '%#: refuses, and never saves the previous value',
    async (schema, initial, input, message) => {
      const c = await testComponent(single(schema, initial))
      await c.set('someValue', input)
      expect(c.errors.first('someValue')).toMatch(message)
      expect([await c.call('save'), c.serverState.someValue, c.state.someValue]).toEqual([undefined, initial, initial])
      expect(c.wire.__instance.input(['someValue'])).toEqual(input)
      await c.set('someValue', initial)
      expect(await c.call('save')).toEqual({ someValue: initial })
    },
  )

  test('the server converts by itself, for a client that sends text', async () => {
    const { app, snapshot } = await mounted(single(z.number(), 1))
    expect((await commit(app, snapshot, { updates: [[['someValue'], ' ４２ ']] })).state).toEqual({ someValue: 42 })
  })

  test('the rest of an object is kept when one part cannot be converted', async () => {
    const c = await testComponent(single(z.object({ name: z.string(), age: z.number() }), { name: '', age: 1 }))
    await c.set('someValue', { name: 'Ann', age: 'x' })
    expect([c.serverState.someValue, c.errors.keys()]).toEqual([{ name: 'Ann', age: 1 }, ['someValue.age']])
  })

  test('an action that assigns the field, even its old value, replaces the text; resetErrors does not', async () => {
    const c: any = await testComponent(
      single(z.number(), 1)
        .action('hide', ({ resetErrors }: any) => resetErrors())
        .action('assign', ({ state }: any) => void (state.someValue = 1)),
    )
    await c.set('someValue', 'x')
    await c.call('hide')
    expect(c.errors.any()).toBe(true)
    await c.call('assign')
    expect([c.errors.any(), c.wire.__instance.input(['someValue'])]).toEqual([false, 1])
  })
})

describe('messages', () => {
  test.each([
    [z.string().min(3).regex(/x/), '', ['Some value is required.']],
    [z.string().min(3), 'ab', ['Some value must have at least 3 characters.']],
    [z.string().max(1), 'ab', ['Some value must have at most 1 character.']],
    [
      z.string().length(4).regex(/\d/),
      'ab',
      ['Some value must have exactly 4 characters.', 'Some value is not in the right format.'],
    ],
    [z.email(), 'a@', ['Some value must be a valid email address.']],
    [z.url(), 'x', ['Some value must be a valid URL.']],
    [z.number().positive(), 0, ['Some value must be more than 0.']],
    [z.int(), 1.5, ['Some value must be a whole number.']],
    [z.number().multipleOf(5), 2, ['Some value must be a multiple of 5.']],
    [z.date().max(new Date('2026-01-01')), new Date('2027-01-01'), ['Some value must be on or before 2026-01-01.']],
    [z.array(z.string()).min(2), ['a'], ['Some value must have at least 2 items.']],
    [z.array(z.email()), ['x'], ['Some value item 1 must be a valid email address.']],
    [z.string().min(3, 'Longer, please.'), 'ab', ['Longer, please.']],
    [z.boolean().refine(Boolean), false, ['Some value is not valid.']],
  ])('%#: read well by default', async (schema, value, messages) => {
    const c = await testComponent(single(schema, value))
    await c.call('save')
    expect(c.errors.all()).toEqual(messages)
  })

  test('use the label, can be replaced per rule, and are translated per request', async () => {
    const definition = single(z.string().min(3), 'ab', { label: 'Name', messages: { min: '{label}: {limit} or more' } })
    const translate = ({ rule, label, limit }: any, { context }: any) =>
      context === 'de' && rule === 'min' ? `${label}: mindestens ${limit}` : undefined
    for (const [context, expected] of [
      ['en', 'Name: 3 or more'],
      ['de', 'Name: mindestens 3'],
    ]) {
      const c = await testComponent(definition, { context, translate })
      await c.call('save')
      expect(c.errors.first()).toBe(expected)
    }
  })
})

describe('validation', () => {
  let saved: unknown[] = []
  const Signup = component('signup')
    .state({
      name: field(z.string().trim().min(3), ''),
      email: field(z.email(), '', { validateOnUpdate: false }),
      password: field(z.string(), ''),
      confirm: field(z.string(), ''),
      tags: field(z.array(z.string().min(2)), []),
      rows: field(z.array(z.object({ id: z.number(), label: z.string().min(1) })), []),
    })
    .rules(({ state, context }) => ({
      confirm: z.literal(state.password, 'The passwords differ.'),
      email: z.string().refine(async (email) => email !== (context as any)?.taken, 'That address is taken.'),
      'tags.*': z.string().max(4),
    }))
    .action('save', async ({ validate }) => saved.push(await validate()))
    .action('only', [z.string()], ({ validateOnly }, path) => validateOnly(path as 'name'))
    .action('some', ({ validate }) => validate('name'))
    .action('given', ({ validate }) => validate({ name: z.string().length(1).transform(Number) }))
    .action('whole', ({ validate }) => validate(z.object({ name: z.string().max(1) })))
    .action('parse', ({ state }) => z.object({ name: z.string().min(5) }).parse(state))
    .action('login', [z.boolean()], ({ addError, state }, ok) => {
      if (!ok) addError('password', 'Wrong password.')
      state.password = ''
    })
    .action('forgive', ({ resetErrors }) => resetErrors('tags.*'))
    .action('shift', ({ state }) => void state.rows.shift())
    .render(({ errors }) => html`<p>${errors.first('name')}</p>`)
  const open = () => ((saved = []), testComponent(Signup, { context: { taken: 'taken@example.com' } }))

  test('validate() ends the action with the bag filled, or returns the parsed values', async () => {
    const c = await open()
    await c.call('save')
    expect([saved, c.errors.keys(), c.html]).toEqual([[], ['name', 'email'], '<p>Name is required.</p>'])
    await c.set('name', ' Ann ')
    await c.set('email', 'ann@example.com')
    await c.call('save')
    expect([saved, c.state.name, c.errors.any()]).toMatchObject([[{ name: 'Ann' }], ' Ann ', false])
  })

  test('the caller can tell errors from success, and need not await the call', async () => {
    const c = await open()
    await expect(c.wire.save()).rejects.toMatchObject({
      code: 'validation',
      status: 422,
      errors: { name: ['Name is required.'] },
    })
    c.wire.save()
    await c.settle()
    expect(c.wire.$errors.count()).toBe(2)
  })

  test('a draft is kept and checked on update, unless that is off; an error lasts until its field is put right', async () => {
    const c = await open()
    await c.set('name', 'An')
    await c.set('email', 'nonsense')
    await c.refresh()
    expect([c.serverState.name, c.errors.keys()]).toEqual(['An', ['name']])
    await c.call('save')
    await c.set('email', 'taken@example.com')
    expect(c.errors.messages()).toEqual({
      name: ['Name must have at least 3 characters.'],
      email: ['That address is taken.'],
    })
    await c.set('email', 'free@example.com')
    expect(c.errors.keys()).toEqual(['name'])
  })

  test('a rule across fields is put right by either field', async () => {
    const c = await open()
    await c.set('confirm', 'abc')
    expect(c.errors.first('confirm')).toBe('The passwords differ.')
    await c.set('password', 'abc')
    expect(c.errors.any()).toBe(false)
  })

  test('nested paths and wildcards', async () => {
    const c = await open()
    await c.set('tags', ['a', 'fine', 'too long'])
    expect([c.errors.keys(), c.errors.has('tags.*'), c.errors.has('tags.1'), c.errors.get('tags').length]).toEqual([
      ['tags.0', 'tags.2'],
      true,
      false,
      2,
    ])
    await c.call('forgive')
    await c.call('only', 'tags.2')
    expect(c.errors.keys()).toEqual(['tags.2'])
    await c.call('only', 'tags.*')
    expect(c.errors.count()).toBe(2)
  })

  test('an error moves with its row', async () => {
    const c = await open()
    await c.set('rows', [
      { id: 1, label: 'a' },
      { id: 2, label: '' },
    ])
    await c.call('shift')
    expect(c.errors.keys()).toEqual(['rows.0.label'])
    await c.call('shift')
    expect(c.errors.any()).toBe(false)
  })

  test('some fields only, or schemas given at the call', async () => {
    const c = await open()
    await c.set('name', '7', { live: false })
    expect(await c.call('given')).toEqual({ name: 7 })
    await c.set('name', 'Ann ', { live: false })
    expect(await c.call('some')).toEqual({ name: 'Ann' })
    await c.call('whole')
    expect(c.errors.messages()).toEqual({ name: ['Name must have at most 1 character.'] })
  })

  test("a ZodError from the user's own code fills the bag", async () => {
    const c = await open()
    await c.set('name', 'Ann')
    await expect(c.wire.parse()).rejects.toMatchObject({ errors: { name: ['Name must have at least 5 characters.'] } })
  })

  test('addError lasts until the field changes or the action is tried again', async () => {
    const c = await open()
    for (const putRight of [() => c.set('password', 'new'), () => c.call('login', true)]) {
      await c.set('password', 'bad', { live: false })
      await c.call('login', false)
      await c.refresh()
      expect(c.errors.get('password')).toEqual(['Wrong password.'])
      await putRight()
      expect(c.errors.has('password')).toBe(false)
    }
  })
})

describe('forms', () => {
  const posts = new Map<number, { id: number; title: string; body: string }>()
  const PostForm = form({
    id: field(z.number().nullable(), null, { locked: true }),
    title: field(z.string().trim().min(3), ''),
    body: field(z.string(), ''),
  })
    .rules(({ values }) => ({ body: z.string().refine((body) => body !== values.title, 'Say more than the title.') }))
    .method('store', async ({ validate, reset }) => {
      const { id, ...values } = await validate()
      const key = id ?? posts.size + 1
      posts.set(key, { id: key, ...values })
      reset()
      return key
    })
  const Editor = component('editor')
    .state({ post: PostForm, reply: PostForm })
    .computed('unsaved', ({ forms }) => forms.post.dirty(), { expose: true })
    .action('edit', [z.number()], ({ forms }, id) => forms.post.fill(posts.get(id)!))
    .action('save', ({ forms }) => forms.post.store())
    .action('send', ({ forms }) => forms.reply.validate())
    .action('cancel', ({ forms }) => forms.post.reset())
    .render(({ forms }) => html`<p>${forms.post.errors.first('title')}</p>`)

  test('one form serves create and edit, and tracks what is unsaved', async () => {
    const c = await testComponent(Editor)
    await c.set('post.title', ' First ')
    expect(c.computed.unsaved).toEqual(['title'])
    const id = (await c.call('save'))!
    expect([c.state.post, c.computed.unsaved]).toEqual([{ id: null, title: '', body: '' }, []])
    await c.call('edit', id)
    expect(c.computed.unsaved).toEqual([])
    await c.set('post.body', 'More')
    expect([c.computed.unsaved, await c.call('save'), posts.get(id)]).toEqual([
      ['body'],
      id,
      { id, title: 'First', body: 'More' },
    ])
  })

  test('several forms have separate errors, and reset clears only its own', async () => {
    const c = await testComponent(Editor)
    await c.call('save')
    expect([c.errors.keys(), c.html]).toEqual([['post.title', 'post.body'], '<p>Title is required.</p>'])
    await c.call('send')
    await c.call('cancel')
    expect(c.errors.keys()).toEqual(['reply.title', 'reply.body'])
  })

  test('a locked field in a form stays locked, also when the whole form is written', async () => {
    const { app, snapshot } = await mounted(Editor)
    for (const update of [
      [['post', 'id'], 5],
      [['post'], { id: 5, title: 'abc' }],
    ]) {
      expect(await commit(app, snapshot, { updates: [update] })).toMatchObject({
        status: 403,
        error: { code: 'locked_field' },
      })
    }
    const reply = await commit(app, snapshot, { updates: [[['post'], { id: null, title: 'abc' }]] })
    expect(dataOf(reply.snapshot).state.post).toEqual({ id: null, title: 'abc', body: '' })
  })

  test('a form can be tested alone', async () => {
    const post = await testForm(PostForm)
    await expect(post.store()).rejects.toMatchObject({ code: 'validation' })
    expect(post.errors.first('title')).toBe('Title is required.')
    post.fill({ title: 'Alone' })
    post.values.body = 'Text'
    expect([post.isDirty('title'), post.isDirty(), post.only('title'), post.except('title', 'id')]).toEqual([
      false,
      true,
      { title: 'Alone' },
      { body: 'Text' },
    ])
    expect([await post.validate(), post.pull('body'), post.all()]).toEqual([
      { id: null, title: 'Alone', body: 'Text' },
      'Text',
      { id: null, title: 'Alone', body: '' },
    ])
  })
})

describe('validate() never passes off other values as the entered ones', () => {
  const Order = component('order')
    .state({
      post: form({
        title: field(z.string(), ''),
        age: field(z.number(), 7),
        token: field(z.string(), 'private', { secret: true }),
      }),
      address: field(z.object({ city: z.string(), zip: z.string() }).nullable(), null),
      pay: field(
        z.discriminatedUnion('kind', [
          z.object({ kind: z.literal('card') }),
          z.object({ kind: z.literal('bank'), iban: z.string() }),
        ]),
        { kind: 'card' },
      ),
      rows: field(z.array(z.object({ n: z.number() })), [{ n: 1 }, { n: 1 }]),
    })
    .rules(() => ({ address: z.object({ zip: z.string().length(4) }).nullable() }))
    .action('save', ({ validate }) => validate())
    .action('title', ({ forms }) => forms.post.validate(z.object({ title: z.string().min(5) })))
    .action('elsewhere', ({ validate }) => validate(z.object({ pay: z.any() }).refine(() => false, { path: ['rows'] })))
    .action('tidy', ({ state, validate }) => ((state.post.age = Math.round(state.post.age)), validate()))
    .action('shift', ({ state }) => void state.rows.shift())
    .render(empty)

  test('a schema given at the call always runs, and any of its issues fails it', async () => {
    const c = await testComponent(Order)
    await c.set('post.age', 'abc')
    expect([await c.call('title'), await c.call('elsewhere'), c.errors.keys()]).toEqual([
      undefined,
      undefined,
      ['post.age', 'post.title', 'rows'],
    ])
  })

  test('tidying the previous value does not stand in for text that could not be converted', async () => {
    const c = await testComponent(Order)
    await c.set('post.age', '1,5')
    expect([await c.call('tidy'), c.errors.keys()]).toEqual([undefined, ['post.age']])
  })

  test('an empty object and a union can be filled in key by key; rules drop no key, and secrets stay out', async () => {
    const c: any = await testComponent(Order)
    await c.set('address.city', 'Oslo')
    await c.set('pay.kind', 'bank')
    expect([await c.call('save'), c.errors.keys(), c.wire.__instance.input(['address', 'city'])]).toEqual([
      undefined,
      ['address.zip', 'pay.iban'],
      'Oslo',
    ])
    await c.set('address.zip', '0150')
    await c.set('pay.iban', 'NO93')
    expect(await c.call('save')).toEqual({
      post: { title: '', age: 7 },
      address: { city: 'Oslo', zip: '0150' },
      pay: { kind: 'bank', iban: 'NO93' },
      rows: [{ n: 1 }, { n: 1 }],
    })
  })

  test("a removed row's text does not move to an equal row", async () => {
    const c = await testComponent(Order)
    await c.set('rows.0.n', 'abc')
    await c.call('shift')
    expect(c.errors.any()).toBe(false)
  })
})
