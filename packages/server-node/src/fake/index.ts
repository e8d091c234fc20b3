import type { Faker } from '@faker-js/faker'
import { TightwireError } from '@tightwire/core'
import { type Dict, getIn, isPlain, own } from '@tightwire/core/client'
import { type FakeOptions, type Instance, type Leaf, setLeaf, toHeld } from '@tightwire/core/host'
import type { Plugin } from '../options'
import { inferValue } from './infer'

/** The options of {@link fakeData}. */
export interface FakeDataOptions {
  /** `false` turns it off. It is also off unless `NODE_ENV` is `development`. */
  enabled?: boolean
  /** The hosts that it runs for. `*` stands for any run of characters. The default is this machine and `*.test`. */
  hosts?: readonly string[]
  /** One of faker's locales, such as `de` or `pt_BR`. The default is `en`. */
  locale?: string
  /** Gives every field the same value on every mount, unless it has a seed of its own. */
  seed?: number
}

const LOCAL_HOSTS = ['localhost', '*.localhost', '127.0.0.1', '[::1]', '*.test']
/** Seeded dates are relative to this, so that they do not change from day to day. */
const SEEDED_NOW = new Date('2026-01-01')

const isBlank = (value: unknown): boolean => {
  if (value instanceof Set || value instanceof Map) return value.size === 0
  return Array.isArray(value) || isPlain(value) ? Object.values(value).every(isBlank) : value == null || value === ''
}

async function loadFaker(locale: string): Promise<() => Faker> {
  const library = await import('@faker-js/faker').catch((cause) => {
    throw new TightwireError(
      'invalid_config',
      'Fake data needs faker. Install it: npm install --save-dev @faker-js/faker',
      { cause },
    )
  })
  const definition = own<typeof library.en>(library.allLocales, locale)
  if (!definition) {
    throw new TightwireError(
      'invalid_config',
      `faker has no locale "${locale}". It has: ${Object.keys(library.allLocales).join(', ')}.`,
    )
  }
  return () => new library.Faker({ locale: [definition, library.en, library.base] })
}

class Filler {
  constructor(
    private readonly instance: Instance,
    private readonly createFaker: () => Faker,
    private readonly seed: number | undefined,
  ) {}

  /** A seed is mixed with a name, so that two fields with one seed still differ, and adding a field changes no other. */
  private faker(seed: number | undefined, name = ''): Faker {
    const faker = this.createFaker()
    if (seed === undefined) return faker
    faker.seed([seed, ...Buffer.from(name)])
    faker.setDefaultRefDate(SEEDED_NOW)
    return faker
  }

  private isEmpty(leaf: Leaf): boolean {
    return isBlank(getIn(this.instance.state, leaf.path))
  }

  async markedFields(): Promise<void> {
    for (const leaf of this.instance.plan.leaves) {
      const { fake } = leaf.options
      if (!fake || !this.isEmpty(leaf)) continue
      const {
        using,
        count,
        seed = this.seed,
      }: FakeOptions<unknown> = fake === true ? {} : typeof fake === 'function' ? { using: fake } : fake
      const faker = this.faker(seed, leaf.name)
      let value: unknown
      if (using)
        value = count === undefined ? using(faker, 0) : Array.from({ length: count }, (_, i) => using(faker, i))
      else
        value = await toHeld(
          leaf.schema,
          inferValue(faker, leaf.schema, leaf.path.at(-1) as string, 0, count),
          this.instance,
        )
      if (value !== undefined) setLeaf(this.instance.state, leaf, value)
    }
  }

  /** Fills from one function for the whole component. A field's own setting wins, and `fake: false` keeps it empty. */
  from(using: (faker: Faker) => Dict, seed = this.seed): void {
    const values = using(this.faker(seed))
    for (const leaf of this.instance.plan.leaves) {
      const value = getIn(values, leaf.path)
      if (value !== undefined && leaf.options.fake === undefined && this.isEmpty(leaf))
        setLeaf(this.instance.state, leaf, value)
    }
  }
}

/**
 * Fills marked fields with made-up values while you develop. faker is loaded the first time that it is needed.
 *
 * @example
 * createApp({ plugins: [fakeData({ locale: 'de' })] })
 * component('signup').state({ email: field(z.email(), '', { fake: true }) })
 */
export function fakeData({ enabled = true, hosts = LOCAL_HOSTS, locale = 'en', seed }: FakeDataOptions = {}): Plugin {
  const patterns = hosts.map((host) => new RegExp(`^${host.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`, 'i'))
  let loading: Promise<() => Faker> | undefined

  async function fill(instance: Instance, run: (filler: Filler) => unknown): Promise<void> {
    if (!enabled || process.env.NODE_ENV !== 'development') return
    const { hostname } = new URL(instance.visit.request.url)
    if (!patterns.some((pattern) => pattern.test(hostname))) return
    loading ??= loadFaker(locale)
    await run(new Filler(instance, await loading, seed))
    instance.effects.fake = true
  }

  const fillDeclared = async (filler: Filler, { plan }: Instance): Promise<void> => {
    await filler.markedFields()
    for (const each of plan.fakes) filler.from(each.using, each.seed)
  }

  return {
    '~feature': {
      scope: {
        fake: (instance) => (using?: (faker: Faker) => Dict, options?: { seed?: number }) => {
          const filling = fill(instance, (filler) =>
            using ? filler.from(using, options?.seed) : fillDeclared(filler, instance),
          )
          instance.exchange.defer(filling)
          return filling
        },
      },
      hooks: {
        async mounted(instance) {
          // A `fake()` that a mount hook did not await still comes before the render.
          await instance.exchange.settled()
          const { leaves, fakes } = instance.plan
          if (fakes.length || leaves.some((leaf) => leaf.options.fake))
            await fill(instance, (filler) => fillDeclared(filler, instance))
        },
      },
    },
  }
}
