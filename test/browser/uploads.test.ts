import { createHash, randomBytes } from 'node:crypto'
import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { component, disk, field, html, region, upload } from 'tightwire'
import { s3 } from 'tightwire/s3'
import { fakeFile } from 'tightwire/testing'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import { open, type SiteOptions, STRICT_POLICY } from '../support/browser'
import { gate } from '../support/http'
import { scratch, startS3 } from '../support/s3'

const sha = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex')
const file = (name: string, size = 10) => ({ name, mimeType: 'application/octet-stream', buffer: randomBytes(size) })

/** Playwright takes many seconds to hand a page megabytes of buffer, and none to hand it a path. */
function onDisk({ name, buffer }: ReturnType<typeof file>) {
  const path = join(scratch(), name)
  writeFileSync(path, buffer)
  return path
}

const Form = component('form')
  .state({
    one: field(upload({ maxSize: '20 MB' }).nullable(), null),
    many: field(upload({ count: 9, maxSize: '1 MB' }), []),
    saved: field(z.string(), ''),
  })
  .action('save', async ({ state, validate }) => {
    const { one } = await validate()
    state.saved = one ? sha(Buffer.concat(await one.stream().toArray())) : 'nothing'
  })
  .render(
    ({ state, errors, context }) => html`<form wire:submit="save">
    <input id="one" type="file" wire:model="one"><input id="many" type="file" multiple wire:model="many"><div id="zone" wire:upload="many">drop</div>
    <u wire:loading wire:target="one">busy</u><a wire:click="$cancelUpload('one')">cancel</a><button>Save</button>
    <b>${[state.one, ...state.many].map((each) => each?.name).join(' ')}</b>${state.one?.previewUrl && html`<img src="${state.one.previewUrl}" alt="">`}
    <p>${errors.all().join(' ')}</p><output>${state.saved}</output>${context && [region('react'), region('vue')]}</form>`,
  )

async function site({
  onChunk,
  ...options
}: SiteOptions & { onChunk?: (request: any, response: any, count: number) => unknown } = {}) {
  const root = scratch()
  let chunks = 0
  const opened = await open(Form, {
    before: (request, response) => request.method === 'PATCH' && onChunk?.(request, response, ++chunks),
    init: () => {
      for (const name of ['start', 'progress', 'finish', 'error', 'cancel']) {
        document.addEventListener(`tightwire-upload-${name}`, (event: any) =>
          ((window as any).log ??= []).push(`${name}${event.detail.progress ?? ''}`),
        )
      }
    },
    ...options,
    uploads: { storage: disk({ root }), ...options.uploads },
  })
  return {
    ...opened,
    incoming: () => expect.poll(() => readdirSync(join(root, 'tmp/incoming')).length),
    log: () => expect.poll(() => opened.page.evaluate(() => (window as any).log?.join(' '))),
  }
}

test('a file input uploads with events and wire:loading, shows a preview, and its code is fetched on first use', async () => {
  const held = gate()
  const { page, text, visible, log } = await site({ onChunk: () => held })
  const fetchedCode = () =>
    page.evaluate(() => performance.getEntriesByType('resource').some(({ name }) => /uploads-.*\.js/.test(name)))
  expect(await fetchedCode()).toBe(false)
  await page.setInputFiles('#one', {
    name: '<é>.png',
    mimeType: 'text/html',
    buffer: Buffer.from(await fakeFile('', { width: 30 }).arrayBuffer()),
  })
  await visible('u').toBe(true)
  held.open()
  await text('b').toBe('<é>.png')
  await log().toBe('start progress100 finish')
  await expect.poll(() => page.locator('img').evaluate((el: HTMLImageElement) => el.naturalWidth)).toBe(30)
  expect([await page.isVisible('u'), await fetchedCode()]).toEqual([false, true])
})

test('a submit waits for its uploads, and is not sent if one fails', async () => {
  const held = gate()
  const { page, text, idle, commits } = await site({
    onChunk: (_, response, count) => (count === 1 ? held : response.writeHead(507).end('Full.')),
  })
  const first = file('a')
  await page.setInputFiles('#one', first)
  await page.click('button')
  held.open()
  await text('output').toBe(sha(first.buffer))
  await page
    .locator('#one')
    .evaluate((el: HTMLInputElement) => el.addEventListener('change', () => el.form!.requestSubmit()))
  await page.setInputFiles('#one', file('b'))
  await expect.poll(() => page.evaluate(() => window.Tightwire.first()!.$uploads('one')[0]?.error)).toBe('Full.')
  await idle()
  expect([
    commits.flatMap((request) => request.commits[0].calls).filter(({ name }) => name === 'save').length,
    await page.isEnabled('button'),
  ]).toEqual([1, true])
})

test('after a cut inside one chunk and a lost reply to another, the file is the same', async () => {
  const { page, text } = await site({
    onChunk(request, response, count) {
      if (count === 2) request.once('readable', () => setImmediate(() => request.socket.destroy()))
      if (count === 5) response.writeHead = () => (request.socket.destroy(), response)
    },
  })
  const large = file('large', 5_500_000)
  await page.setInputFiles('#one', onDisk(large))
  await page.click('button')
  await text('output').toBe(sha(large.buffer))
})

test('a retry finishes a file whose last reply was lost, and does not send it again', async () => {
  let chunks = 0
  const { page, text, logged } = await site({ dev: false, onChunk: () => void chunks++ })
  let isLost = false
  await page.route('**/commit', async (route) => {
    if (isLost || !route.request().postData()!.includes('$uploadFinish')) return route.continue()
    isLost = true
    await route.fetch()
    await route.abort()
  })
  await page.setInputFiles('#one', file('a'))
  await logged(/could not be reached/)
  await expect.poll(() => page.evaluate(() => window.Tightwire.first()!.$uploads('one')[0]?.status)).toBe('error')
  await page.evaluate(() => window.Tightwire.first()!.$uploads('one')[0]!.retry())
  await text('b').toBe('a')
  expect(chunks).toBe(1)
})

test('a retry starts anew if the ticket expired before the file was finished', async () => {
  const now = Date.now
  const clock = vi.spyOn(Date, 'now')
  onTestFinished(() => clock.mockRestore())
  const { page, text, logged } = await site({
    dev: false,
    onChunk: (_, response) => void response.on('finish', () => clock.mockImplementation(() => now() + 7 * 3600_000)),
  })
  await page.setInputFiles('#one', file('a'))
  await logged(/has expired/)
  await expect.poll(() => page.evaluate(() => window.Tightwire.first()!.$uploads('one')[0]?.status)).toBe('error')
  await page.evaluate(() => window.Tightwire.first()!.$uploads('one')[0]!.retry())
  await text('b').toBe('a')
})

test('cancelling stops the transfer and removes its parts, and the input takes another file and the first again', async () => {
  const stopped = gate()
  const { page, text, incoming, log } = await site({
    onChunk: (request, response, count) => count === 2 && (request.resume(), response.on('close', stopped.open)),
  })
  const slow = file('slow', 2_500_000)
  await page.setInputFiles('#one', slow)
  await log().toMatch(/progress80/)
  await page.click('a')
  await stopped
  await incoming().toBe(0)
  await log().toMatch(/cancel$/)
  expect(await page.inputValue('#one')).toBe('')
  for (const each of [file('other'), slow]) {
    await page.setInputFiles('#one', each)
    await text('b').toBe(each.name)
  }
})

test('files go in parallel, with a cap, and can be dropped or pasted', async () => {
  const held = gate()
  let chunks = 0
  const { page, text, attribute } = await site({
    onChunk: (_, __, count) => ((chunks = count), held),
    uploads: { parallel: 2 },
  })
  await page.setInputFiles(
    '#many',
    ['a', 'b', 'c'].map((name) => file(name)),
  )
  await expect.poll(() => chunks).toBe(2)
  expect(
    await page.evaluate(() =>
      window.Tightwire.first()!
        .$uploads('many')
        .map(({ status }) => status),
    ),
  ).toEqual(['uploading', 'uploading', 'waiting'])
  held.open()
  await text('b').toBe('a b c')
  const carrying = (name: string) =>
    page.evaluateHandle((each) => {
      const data = new DataTransfer()
      data.items.add(new File(['x'], each))
      return data
    }, name)
  await page.dispatchEvent('#zone', 'dragover', { dataTransfer: await carrying('dropped') })
  await attribute('#zone', 'data-dragging').toBe('')
  await page.dispatchEvent('#zone', 'drop', { dataTransfer: await carrying('dropped') })
  await text('b').toBe('a b c dropped')
  await page
    .locator('#zone')
    .evaluate(
      (el, clipboardData) => el.dispatchEvent(new ClipboardEvent('paste', { clipboardData })),
      await carrying('pasted'),
    )
  await text('b').toBe('a b c dropped pasted')
  await page.evaluate(() =>
    window.Tightwire.first()!.$uploadMultiple(
      'many',
      [new File([], 'only')],
      undefined,
      undefined,
      undefined,
      undefined,
      false,
    ),
  )
  await text('b').toBe('only')
})

const client = `import { start } from 'tightwire/dom'; import * as R from 'tightwire/react'; import * as V from 'tightwire/vue'; import { h } from 'vue'
  const describe = (many) => many.files.map((file) => file.name).concat(many.pending.map((each) => [each.name, each.status, each.error ?? each.progress].join(':'))).join()
  function Files() {
    const many = R.useUpload('many')
    return <div id="react"><input type="file" multiple onChange={many.upload} /><i>{describe(many)}</i>
      <s onClick={() => many.pending[0].retry()}>retry</s><button type="button" onClick={() => many.remove(many.files[0].id)}>remove</button></div>
  }
  start({ regions: { react: R.reactRegion(Files), vue: V.vueRegion({ setup() {
    const many = V.useUpload('many')
    return () => h('div', { id: 'vue' }, [h('i', describe(many)), h('s', { onClick: () => many.pending[0].cancel() }, 'cancel')])
  } }) } })`

test('useUpload gives React and Vue progress, retry, cancel and remove for each file', async () => {
  const { page, text } = await site({
    client,
    context: () => true,
    uploads: { parallel: 1 },
    onChunk: (request, response, count) =>
      count === 1 ? response.writeHead(403).end() : count === 2 && request.resume(),
  })
  const both = (shown: string) => text('i').toBe(`${shown}|${shown}`)
  await page.setInputFiles('#react input', [file('a'), file('b')])
  await both('a:error:The upload was refused (403). It may have expired.,b:uploading:100')
  await page.click('#react s')
  await both('a:waiting:100,b:uploading:100')
  await page.evaluate(() => window.Tightwire.first()!.$uploads('many')[1]!.cancel())
  await both('a')
  await page.click('#react button')
  await both('')
})

describe('S3', () => {
  const withS3 = async (bucket: Awaited<ReturnType<typeof startS3>>, more = {}, options: SiteOptions = {}) =>
    site({
      policy: `${STRICT_POLICY}; connect-src 'self' ${bucket.endpoint}`,
      uploads: { storage: s3({ ...bucket.options, partSize: 5 * 1024 * 1024, ...more }) },
      ...options,
    })

  test('three files, one over the limit: progress and a result for each, by the same rules as on disk', async () => {
    const bucket = await startS3()
    const held = gate()
    bucket.state.before = (request, response) => {
      const { end } = response
      if (request.method === 'PUT' && request.headers.origin)
        response.end = (...args: any[]) => held.then(() => end.apply(response, args))
    }
    const { page, text } = await withS3(bucket, {}, { client, context: () => true })
    await page.setInputFiles('#many', [file('a'), file('big', 1_100_000), file('c')])
    await text('#react i').toBe('a:uploading:100,big:error:big is larger than 1 MB.,c:uploading:100')
    held.open()
    await text('b, p').toBe('a c|big is larger than 1 MB.')
    expect(await bucket.keys()).toEqual(Array(2).fill(expect.stringContaining('tightwire-tmp/received/')))
  })

  test.each([true, false])('a large file goes in parts, one of them twice (direct: %s)', async (direct) => {
    const bucket = await startS3()
    let failed = false
    bucket.state.before = (request, response) =>
      request.method === 'PUT' &&
      request.url.includes('partNumber=2') &&
      !failed &&
      (failed = true) &&
      request.resume().on('end', () => response.writeHead(503, { 'access-control-allow-origin': '*' }).end())
    const { page, text } = await withS3(bucket, { direct })
    const large = file('large', 11_000_000)
    await page.setInputFiles('#one', onDisk(large))
    await page.click('button')
    await text('output').toBe(sha(large.buffer))
    const parts = bucket.requests.filter(({ method, url }) => method === 'PUT' && url.includes('partNumber'))
    expect([parts.length, parts.every(({ headers }) => !!headers.origin === direct)]).toEqual([4, true])
  })

  test.each([
    [{ cors: false }, 10, /CORS rules do not let http:\/\/127/],
    [{ expose: 'Date' }, 6_000_000, /CORS rules must expose the ETag/],
  ])('a CORS failure says so (%j)', async (rules, size, message) => {
    const { page, errors } = await withS3(await startS3(rules))
    await page.setInputFiles('#one', onDisk(file('a', size)))
    await expect.poll(() => page.evaluate(() => window.Tightwire.first()!.$errors.first('one'))).toMatch(message)
    expect(errors.splice(0).filter((error) => !/CORS/.test(error))).toEqual([])
  })
})
