import fc from 'fast-check'
import { parseFragment } from 'parse5'
import { child, component, disk, field, form, html, island, reactive, upload } from 'tightwire'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { commitRequest, componentsIn, quietApp } from '../../../test/support/http'
import { scratch } from '../../../test/support/s3'

test('10,000 malformed requests and snapshots: no 500, no crash, no hang', async () => {
  const Inner = component('inner')
    .props({ n: reactive(z.number()) })
    .state({ value: field(z.string(), '', { modelable: true }) })
    .render(() => html`<i></i>`)
  const Target = component('target')
    .state({
      text: field(z.string().min(2), '', { url: true, session: true }),
      n: field(z.number().nullable(), 1, { url: true }),
      big: field(z.bigint(), 1n),
      day: field(z.date().optional(), undefined),
      rows: field(
        z.array(z.object({ id: z.number(), tags: z.set(z.string()) })),
        [{ id: 1, tags: new Set<string>() }],
        { url: true },
      ),
      by: field(z.record(z.string(), z.union([z.number(), z.tuple([z.boolean()])])), {}),
      map: field(z.map(z.number(), z.enum(['a'])), new Map()),
      any: field(z.any(), {}),
      link: field(
        z.codec(z.string(), z.instanceof(URL), { decode: (text) => new URL(text), encode: String }).nullable(),
        null,
      ),
      post: form({ title: field(z.string(), ''), id: field(z.number(), 1, { locked: true }) }),
      pin: field(z.string(), '', { secret: true }),
      file: field(upload().nullable(), null),
    })
    .action(
      'go',
      [z.number().optional(), z.object({ at: z.date() }).optional()],
      ({ validate }) => validate().then(() => {}),
      { once: true },
    )
    .on('ping.{n}', z.string(), () => {})
    .island('part', () => html`<b></b>`)
    .render(
      ({ state, errors }) =>
        html`<p>${state.text}${errors.all()}${island('part')}${child(Inner, { n: state.n ?? 0 }, { model: 'text' })}${child(Inner, { n: 1 }, { lazy: true })}</p>`,
    )
  const app = quietApp({ components: [Inner], uploads: { storage: disk({ root: scratch() }) } })
  const genuine = componentsIn(await app.mount(Target)).map(({ snapshot }) => snapshot!)

  const word = fc.constantFrom(
    ...'text n big day rows by map any link post title id pin file tags value 0 1 -1 1e9 length __proto__ constructor toString $ * ping.1 part part:x'.split(
      ' ',
    ),
    '',
  )
  const junk = fc.oneof(
    word,
    fc.jsonValue({ maxDepth: 2 }),
    fc.array(word, { maxLength: 3 }),
    fc.dictionary(word, fc.oneof(word, fc.jsonValue({ maxDepth: 1 })), { maxKeys: 3 }),
    fc.constantFrom({ $: ['d', 1] }, [[1, 'a']], '1,5', 1e308),
  )
  const mostly = <T>(good: fc.Arbitrary<T>) => fc.oneof({ weight: 30, arbitrary: good }, { weight: 1, arbitrary: junk })
  const altered = fc
    .tuple(fc.constantFrom(...genuine), fc.nat(400), fc.nat(5), fc.string())
    .map(([text, at, length, insert]) => text.slice(0, at) + insert + text.slice(at + length))
  const snapshot = fc.oneof(
    { weight: 8, arbitrary: fc.constantFrom(genuine[0]!, genuine[0]!, ...genuine) },
    { weight: 1, arbitrary: altered },
  )
  const name = fc.constantFrom(
    ...'go go $refresh $event $url $load $uploadStart $uploadFinish $uploadCancel $uploadFail $sync toString'.split(
      ' ',
    ),
  )
  const call = fc.record(
    {
      name: mostly(name),
      args: mostly(fc.array(junk, { maxLength: 4 })),
      island: mostly(fc.constantFrom(undefined, undefined, 'part')),
      mode: junk,
    },
    { requiredKeys: ['name'] },
  )
  const commit = fc.record(
    {
      snapshot: mostly(snapshot),
      updates: mostly(
        fc.array(mostly(fc.tuple(mostly(fc.array(word, { minLength: 1, maxLength: 3, size: 'xsmall' })), junk)), {
          maxLength: 2,
        }),
      ),
      calls: mostly(fc.array(mostly(call), { maxLength: 1 })),
      merges: mostly(fc.constant([])),
      lost: mostly(fc.array(word)),
      receipt: mostly(word),
      aside: junk,
      patch: junk,
    },
    { requiredKeys: ['snapshot'] },
  )
  const request = fc
    .record({
      url: mostly(fc.tuple(word, junk).map(([key, value]) => `/?${key}=${JSON.stringify(value)}`)),
      commits: mostly(fc.array(commit, { minLength: 1, maxLength: 2 })),
    })
    .map((body) => JSON.stringify(body))
  const body = fc.oneof(
    { weight: 20, arbitrary: request },
    { weight: 1, arbitrary: fc.tuple(request, fc.nat(300)).map(([text, at]) => text.slice(0, at)) },
    { weight: 1, arbitrary: fc.string({ unit: 'binary' }) },
  )
  const statuses = new Map<number, number>()
  await fc.assert(
    fc.asyncProperty(body, async (text) => {
      const response = await app.fetch(commitRequest(text))
      await response.json()
      statuses.set(response.status, (statuses.get(response.status) ?? 0) + 1)
      expect([response.status < 500, app.faults.splice(0)]).toEqual([true, []])
    }),
    { seed: 20261220, numRuns: 10_000 },
  )
  for (const status of [200, 400, 403, 419]) expect(statuses.get(status), `${status}`).toBeGreaterThan(50)
}, 120_000)

test('random text stays text in every position of a template', () => {
  const fragment = fc.constantFrom(
    ...`<script> </script> </textarea> </p> <!-- --> --!> " ' \` \\ & &amp; &#x6a; javascript: data: // / ? # ; : { } ( ) = < > \r \n \u2028 $ .`.split(
      ' ',
    ),
    ' ',
  )
  const text = fc
    .array(fc.oneof(fragment, fc.string({ unit: 'grapheme', maxLength: 3 })), { maxLength: 8 })
    .map((parts) => parts.join('').replaceAll('\0', ''))
  fc.assert(
    fc.property(text, (t) => {
      const markup = html`<div title="${t}" lang='x${t}' id=${t} style="color: ${t}; top: 0" wire:key="${t}" wire:click="go(${t}, '${t}')" x-data="${{ t }}" wire:model="a.${t}">${t}<!--${t}--><a href="${t}"></a><a href="/u/x${t}?q=${t}#top"></a><textarea>${t}</textarea><pre>${t}</pre><svg><title>${t}</title></svg><script type="application/json">${t}</script><hr></div>`
      const [div, ...others] = parseFragment(`${markup}`).childNodes as any[]
      const attributes = Object.fromEntries(div.attrs.map(({ name, value }: any) => [name, value]))
      const textOf = (node: any): string =>
        node.childNodes.map((each: any) => each.value ?? (each.childNodes ? textOf(each) : '')).join('')
      const [comment, whole, part, textarea, pre, svg, script, hr] = div.childNodes.slice(t ? 1 : 0)
      expect([others, Object.keys(attributes).length, comment.nodeName, hr.nodeName]).toEqual([[], 8, '#comment', 'hr'])
      expect([
        attributes.title,
        attributes.lang.slice(1),
        attributes.id,
        attributes['wire:key'],
        div.childNodes[0].value ?? '',
        ...[textarea, pre, svg].map(textOf),
        JSON.parse(textOf(script)),
      ]).toEqual(Array(9).fill(t))
      expect([
        new Function('go', `return ${attributes['wire:click']}`)((...args: string[]) => args),
        JSON.parse(attributes['x-data']),
      ]).toEqual([[t, t], { t }])
      expect([
        attributes.style.split(/[;:{}"']/).length,
        attributes['wire:model'].slice(2).replace(/\\(.)|[.[]/gs, '$1'),
      ]).toEqual([4, t])
      expect(URL.canParse(whole.attrs[0].value) && new URL(whole.attrs[0].value).protocol).not.toBeOneOf([
        'javascript:',
        'data:',
      ])
      const url = new URL(part.attrs[0].value, 'http://localhost')
      expect([decodeURIComponent(url.pathname), url.searchParams.get('q'), url.hash]).toEqual([`/u/x${t}`, t, '#top'])
    }),
    { seed: 20261220, numRuns: 3000 },
  )
})
