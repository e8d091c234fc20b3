import { component, field, form, html } from 'tightwire'
import { fakeData } from 'tightwire/fake'
import { testComponent } from 'tightwire/testing'
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { z } from 'zod'
import { dataOf, quietApp, snapshotIn } from '../../../test/support/http'

const empty = () => html`<p></p>`
const faked = (schema: any, initial: unknown = '', fake: any = true) => field(schema, initial, { fake })
const stateOf = async (fields: object, options = {}): Promise<any> =>
  (
    await testComponent(
      component('c')
        .state(fields as any)
        .render(empty),
      { plugins: [fakeData({ seed: 1, ...options })] },
    )
  ).serverState

beforeEach(() => void vi.stubEnv('NODE_ENV', 'development'))
afterEach(() => void vi.unstubAllEnvs())

describe('it runs only when every condition holds', () => {
  const Signup = component('signup')
    .state({ email: faked(z.string()), note: field(z.string(), '') })
    .mount(({ fake }) => fake(() => ({ note: 'made up' })))
    .render(empty)
  const mount = async (plugins: any[], host: string) => {
    const page = await quietApp({ plugins }).mount(Signup, {}, { request: new Request(`http://${host}/`) })
    const { email, note } = dataOf(snapshotIn(page)).state
    return [email !== '', note !== '', page.includes('"fake":true')]
  }

  test.each(['localhost:3000', '127.0.0.1', '[::1]:80', 'shop.test'])('on %s', async (host) => {
    expect(await mount([fakeData()], host)).toEqual([true, true, true])
  })

  test.each([
    ['without the plugin', [], 'development', 'localhost'],
    ['when it is not enabled', [fakeData({ enabled: false })], 'development', 'localhost'],
    ['in production', [fakeData()], 'production', 'localhost'],
    ['in tests', [fakeData()], 'test', 'localhost'],
    ['with no NODE_ENV', [fakeData()], undefined, 'localhost'],
    ['on another host', [fakeData()], 'development', 'shop.test.example.com'],
    ['on a host that the list leaves out', [fakeData({ hosts: ['*.dev.example'] })], 'development', 'localhost'],
  ])('not %s', async (_, plugins, mode, host) => {
    vi.stubEnv('NODE_ENV', mode)
    expect(await mount(plugins, host)).toEqual([false, false, false])
  })
})

test('it fills marked fields that are still empty after the mount, and never overwrites', async () => {
  const Address = z.object({ street: z.string(), zip: z.string() })
  const c = await testComponent(
    component('c')
      .state({
        text: faked(z.string()),
        none: faked(z.number().nullable(), null),
        list: faked(z.array(z.string()), []),
        blank: faked(Address, { street: '', zip: '' }),
        partial: faked(Address, { street: 'Mine', zip: '' }),
        zero: faked(z.number(), 0),
        loaded: faked(z.string()),
        unmarked: field(z.string(), ''),
      })
      .mount(({ state }) => void (state.loaded = 'from the database'))
      .render(empty),
    { plugins: [fakeData()] },
  )
  const filled = expect.stringMatching(/\w/)
  expect(c.state).toEqual({
    text: filled,
    none: expect.any(Number),
    list: [filled, filled, filled],
    blank: { street: filled, zip: filled },
    partial: { street: 'Mine', zip: '' },
    zero: 0,
    loaded: 'from the database',
    unmarked: '',
  })
  await c.set('text', '')
  expect(c.state.text).toBe('')
})

test('it infers from the enum, then the name in camel or snake case, then the type', async () => {
  const text = faked(z.string())
  const state = await stateOf({
    email: faked(z.enum(['a', 'b']).nullable(), null),
    contactEmail: text,
    first_name: text,
    phoneNumber: text,
    website: text,
    zip_code: text,
    company: text,
    when: faked(z.date().nullable(), null),
  })
  expect(state).toEqual({
    email: expect.stringMatching(/^[ab]$/),
    contactEmail: expect.stringMatching(/^\S+@example\.\w+$/),
    first_name: expect.stringMatching(/^[A-Z][\w'-]+$/),
    phoneNumber: expect.stringMatching(/\d{3}.*\d{4}/),
    website: expect.stringMatching(/^https:/),
    zip_code: expect.stringMatching(/^\d{5}/),
    company: expect.stringMatching(/^[A-Z]/),
    when: expect.any(Date),
  })
})

test("it keeps to the schema's bounds", async () => {
  const schemas: Record<string, any> = {
    description: z.string().min(10).max(20),
    name: z.string().min(60),
    code: z.string().regex(/^[A-Z]{2}\d{3}$/),
    key: z.uuid(),
    age: z.int().min(200).max(205),
    ratio: z.number().gt(0).lt(1),
    debt: z.number().negative().multipleOf(5),
    due: z.date().min(new Date('2040-01-01')),
    tags: z.array(z.email()).min(5),
  }
  for (let seed = 0; seed < 20; seed++) {
    const state = await stateOf(
      Object.fromEntries(Object.entries(schemas).map(([name, schema]) => [name, faked(schema.nullable(), null)])),
      { seed },
    )
    expect(z.object(schemas).safeParse(state).error).toBeUndefined()
  }
})

test('a function, a seed, rows with a count, forms and a locale', async () => {
  const fields = {
    pet: faked(z.string(), '', (faker: any) => `pet ${faker.animal.dog()}`),
    fixed: faked(z.string(), '', { seed: 7 }),
    loose: faked(z.uuid()),
    rows: faked(z.array(z.object({ city: z.string() })), [], { count: 5 }),
    numbered: faked(z.array(z.number()), [], { count: 2, using: (_: unknown, i: number) => i }),
    post: form({ city: faked(z.string()) }),
  }
  const [a, b] = [await stateOf(fields, { seed: undefined }), await stateOf(fields, { seed: undefined, locale: 'ja' })]
  expect([a.pet.slice(0, 4), a.rows.length, a.numbered, a.loose === b.loose]).toEqual(['pet ', 5, [0, 1], false])
  expect([a.post.city, b.post.city]).toEqual([
    expect.stringMatching(/^[ -~]+$/),
    expect.stringMatching(/\p{Script=Han}/u),
  ])
  expect((await stateOf(fields, { seed: 99 })).fixed).toBe(a.fixed)
  await expect(stateOf(fields, { locale: 'xx' })).rejects.toThrow(/no locale "xx"/)
})

test("one function can fill a whole component, and a field's own setting wins", async () => {
  const c = await testComponent(
    component('c')
      .state({
        a: field(z.string(), ''),
        b: faked(z.string(), '', () => 'own'),
        c: faked(z.string(), '', false),
        post: form({ d: field(z.string(), '') }),
      })
      .fake(() => ({ a: 'all', b: 'all', c: 'all', post: { d: 'all' } }))
      .render(empty),
    { plugins: [fakeData()] },
  )
  expect(c.state).toEqual({ a: 'all', b: 'own', c: '', post: { d: 'all' } })
})
