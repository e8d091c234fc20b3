import { randomBytes } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { component, disk, field, form, html, upload } from 'tightwire'
import { s3 } from 'tightwire/s3'
import { fakeFile, testComponent } from 'tightwire/testing'
import { Upload } from 'tus-js-client'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import { call, commit, dataOf, quietApp, snapshotIn } from '../../../test/support/http'
import { scratch, startS3 } from '../../../test/support/s3'

const holder = (schema: any, initial: unknown = null) =>
  component('holder')
    .state({ file: field(schema, initial), other: field(upload().nullable(), null), name: field(z.string(), '') })
    .guard(({ context }) => (context as any)?.user !== 'banned')
    .action('keep', [z.any().optional()], async ({ validate }, options) =>
      ((await validate()).file as any).store('docs/2026', options),
    )
    .action('keepAs', [z.string()], ({ state }: any, directory) => state.file.storeAs(directory, state.file.name))
    .action('read', async ({ state }: any) => Buffer.concat(await state.file.stream().toArray()).toString())
    .render(() => html`<p></p>`) as any
const filesUnder = (root: string) =>
  existsSync(root)
    ? readdirSync(root, { recursive: true, withFileTypes: true })
        .filter((entry) => !entry.isDirectory())
        .map((entry) => join(entry.parentPath, entry.name).slice(root.length + 1))
    : []

async function mount(schema: any, initial?: unknown, uploads = {}) {
  const root = scratch()
  const c: any = await testComponent(holder(schema, initial), { uploads: { storage: disk({ root }), ...uploads } })
  return { c, root }
}
const PNG = { width: 40, height: 20 }

describe('rules judge the bytes', () => {
  const utf16 = Buffer.from('\ufeffname;city\r\nZoë;Oslo', 'utf16le')
  test.each([
    ['photo.exe', PNG, ['image/*'], 'image/png', 'png'],
    ['list.csv', { content: 'BMI,age\n22,30' }, ['csv'], 'text/csv', 'csv'],
    ['excel.CSV', { content: utf16 }, ['text/csv'], 'text/csv', 'csv'],
    ['latin.csv', { content: Buffer.from('Zo\xeb', 'latin1') }, ['.csv'], 'text/csv', 'csv'],
    ['empty.csv', {}, ['csv'], 'text/csv', 'csv'],
    ['page.html', { content: '<script>alert(1)</script>' }, ['text/*'], 'text/plain', 'txt'],
    ['logo.png', { content: '<?xml version="1.0"?><svg onload="x"/>' }, ['svg'], 'image/svg+xml', 'svg'],
    ['notes.txt', { content: '%PDF-1.4\n' }, ['application/pdf'], 'application/pdf', 'pdf'],
    ['blob.csv', { content: Buffer.from([1, 2, 3, 7, 7, 1]) }, undefined, 'application/octet-stream', 'bin'],
  ])('%s is accepted as what it is, and stored under a name of ours', async (name, content, types, type, extension) => {
    const { c } = await mount(upload({ types }).nullable())
    await c.upload('file', fakeFile(name, content))
    expect([c.state.file, !!c.state.file.previewUrl]).toMatchObject([{ name, type }, type === 'image/png'])
    expect(await c.call('keep')).toMatch(new RegExp(`^docs/2026/[\\da-f]{32}\\.${extension}$`))
  })

  test.each([
    [
      { types: ['image/*'] },
      fakeFile('a.png', { content: 'GIF89a, but only text' }),
      'a.png is not of an accepted type (image/*).',
    ],
    [
      { types: ['image/*'] },
      fakeFile('a.svg', { content: '<svg></svg>' }),
      'a.svg is not of an accepted type (image/*).',
    ],
    [{ types: ['csv'] }, fakeFile('a.csv', PNG), 'a.csv is not of an accepted type (csv).'],
    [{ maxSize: '1 KB' }, fakeFile('a.txt', { size: 1025 }), 'a.txt is larger than 1 KB.'],
    [{}, fakeFile('a.txt', { size: 12 * 1024 * 1024 + 1 }), 'a.txt is larger than 12 MB.'],
    [{ minSize: 1 }, fakeFile('a.txt'), 'a.txt is smaller than 1 B.'],
    [
      { dimensions: { minWidth: 50, maxHeight: 30 } },
      fakeFile('a.png', PNG),
      'a.png must be an image at least 50 pixels wide and at most 30 pixels high.',
    ],
    [{ dimensions: { maxWidth: 50 } }, fakeFile('a.txt'), 'a.txt must be an image at most 50 pixels wide.'],
  ])('%j refuses a file, and keeps nothing of it', async (rules, file, message) => {
    const { c, root } = await mount(upload(rules as any).nullable())
    await c.upload('file', file)
    expect([c.errors.messages(), c.state.file, filesUnder(root)]).toEqual([{ file: [message] }, null, []])
  })
})

test('a list keeps its order, has a problem per file, and a limit', async () => {
  const { c, root } = await mount(upload({ count: 3, types: ['png'], dimensions: { minWidth: 40 } }), [])
  await c.upload(
    'file',
    fakeFile('a', { ...PNG, size: 900_000 }),
    fakeFile('b'),
    fakeFile('c', PNG),
    fakeFile('d', { width: 9 }),
  )
  expect([c.state.file.map((file: any) => `${file.name}${file.width}`), c.errors.get('file')]).toEqual([
    ['a40', 'c40'],
    [expect.stringMatching(/^b /), expect.stringMatching(/^d /)],
  ])
  await c.upload('file', fakeFile('e', PNG), fakeFile('f', PNG))
  expect(c.errors.get('file')).toEqual([expect.stringMatching(/^[ef] is one too many: the most is 3\.$/)])
  await c.wire.$removeUpload('file', c.state.file[0].id)
  expect([c.state.file.length, filesUnder(root).length]).toEqual([2, 2])
})

test('upload fields work in forms and in lists, and run their updated hooks', async () => {
  const heard: string[] = []
  const c = await testComponent(
    component('c')
      .state({
        post: form({ cover: field(upload().nullable(), null) }),
        rows: field(z.array(z.object({ id: z.number(), scan: upload().nullable() })), [{ id: 1, scan: null }]),
      })
      .updated((_, { path }) => heard.push(path))
      .action('save', async ({ forms, state }) => [
        (await forms.post.validate()).cover?.size,
        state.rows[0]?.scan?.name,
      ])
      .render(() => html`<p></p>`),
  )
  await c.upload('post.cover', fakeFile('a', { size: 5 }))
  await c.upload('rows.0.scan', fakeFile('scan'))
  expect([await c.call('save'), heard]).toEqual([
    [5, 'scan'],
    ['post.cover', 'rows.0.scan'],
  ])
})

describe('storing', () => {
  test.each([
    '../../etc/passwd',
    '..',
    'C:\\boot.ini',
    'nul.txt',
    'a\0b\n.txt',
    `${'é'.repeat(400)}.txt`,
    'Übersicht 履歴.txt',
    '',
  ])('the name %j stays metadata, and storeAs makes it one segment', async (name) => {
    const { c, root } = await mount(upload().nullable())
    await c.upload('file', fakeFile(name, { content: 'hello' }))
    const key = await c.call('keepAs', 'docs')
    expect([c.state.file.name.slice(0, 200), await c.call('read'), key]).toEqual([
      name.slice(0, 200),
      'hello',
      expect.stringMatching(/^docs\/[^./\\:\0][^/\\:\0]*$/),
    ])
    expect(filesUnder(root).filter((path) => !path.startsWith('tmp/'))).toEqual([`private/${key}`])
    await expect(c.call('keepAs', '../out')).rejects.toThrow(/plain folder names/)
  })

  test('temporary and private files are for the owner only; another disk and public are options', async () => {
    const other = scratch()
    const { c, root } = await mount(upload().nullable(), null, { disks: { media: disk({ root: other }) } })
    await c.upload('file', fakeFile('a', { content: 'hello' }))
    const paths = [
      join(root, 'private', await c.call('keep')),
      join(other, 'public', await c.call('keep', { disk: 'media', visibility: 'public' })),
      join(root, 'tmp/received', c.state.file.id),
    ]
    expect(paths.map((path) => [statSync(path).mode & 0o777, `${readFileSync(path)}`])).toEqual([
      [0o600, 'hello'],
      [0o644, 'hello'],
      [0o600, 'hello'],
    ])
  })

  test('a file that has gone fails validation, and a failed store leaves no partial file', async () => {
    const { c, root } = await mount(upload().nullable())
    await c.upload('file', fakeFile('a'))
    rmSync(join(root, 'tmp/received', c.state.file.id))
    await c.call('keep')
    expect(c.errors.first()).toBe('File is no longer there. Upload it again.')
    await expect(c.call('keepAs', 'docs')).rejects.toThrow(/ENOENT/)
    expect(filesUnder(root)).toEqual([])
  })

  test('temporary files are swept after 24 hours, and other files are not', async () => {
    const { c, root } = await mount(upload().nullable())
    await c.upload('file', fakeFile('old'))
    writeFileSync(join(root, 'tmp/received/README'), '')
    const start = Date.now()
    const clock = vi.spyOn(Date, 'now').mockReturnValue(start + 2 * 3600_000)
    onTestFinished(() => clock.mockRestore())
    const later: any = await testComponent(holder(upload().nullable()), { uploads: { storage: disk({ root }) } })
    await later.upload('file', fakeFile('new'))
    clock.mockReturnValue(start + 25 * 3600_000)
    await testComponent(holder(upload().nullable()), { uploads: { storage: disk({ root }) } })
    await expect
      .poll(() => filesUnder(root).sort())
      .toEqual(['tmp/received/README', `tmp/received/${later.state.file.id}`])
  })
})

test('there is a rate limit, and a cap on temporary space', async () => {
  const { c } = await mount(upload({ count: 9 }), [], { perMinute: 3, temporarySpace: 250, parallel: 1 })
  for (const name of 'abcd')
    await c
      .upload('file', fakeFile(name, { size: 100 }))
      .then(() => name > 'b' && expect(c.errors.first()).toMatch(name === 'c' ? 'no room for c' : 'at most 3 files'))
  expect(c.state.file).toHaveLength(2)
})

describe('over HTTP', () => {
  async function site(storage?: any) {
    const root = scratch()
    const app = quietApp({
      uploads: { storage: storage ?? disk({ root }) },
      context: (request) => ({ user: request.headers.get('x-user') ?? 'ann' }),
      identify: ({ user }: any) => user,
    })
    const definition = holder(upload({ maxSize: '20 MB' }).nullable())
    const server = await app.listen(0, '127.0.0.1')
    onTestFinished(() => void (server.closeAllConnections(), server.close()))
    const url = `http://127.0.0.1:${(server.address() as any).port}`
    const page = async (user = 'ann') =>
      snapshotIn(await app.mount(definition, {}, { request: new Request(url, { headers: { 'x-user': user } }) }))
    const snapshot = await page()
    const begin = async (size: number) =>
      (await commit(app, snapshot, call('$uploadStart', ['file'], 'a', size))).results[0].value
    const finish = (ticket: string, { from = snapshot, path = ['file'], receipts = [] as string[] } = {}) =>
      commit(app, from, call('$uploadFinish', path, 'a', ticket, receipts))
    const patch = (target: any, body: any, headers = {}) =>
      fetch(url + target.url, {
        method: 'PATCH',
        body,
        duplex: 'half',
        headers: {
          'tus-resumable': '1.0.0',
          'upload-offset': '0',
          'content-type': 'application/offset+octet-stream',
          ...headers,
        },
      } as any)
    return { app, root, url, page, snapshot, begin, finish, patch }
  }

  test('the stock tus client uploads, and resumes', async () => {
    const { root, url, begin, finish } = await site()
    const bytes = randomBytes(3_000_000)
    const { ticket, target } = await begin(bytes.length)
    const uploadUrl = await new Promise<string>((resolve, onError) => {
      const first: Upload = new Upload(bytes, {
        endpoint: url + target.url,
        chunkSize: 1e6,
        onError,
        onChunkComplete: () => first.abort().then(() => resolve(first.url!)),
      })
      first.start()
    })
    const offsets: unknown[] = []
    await new Promise((onSuccess, onError) =>
      new Upload(bytes, {
        uploadUrl,
        chunkSize: 1e6,
        onSuccess,
        onError,
        onChunkComplete: (_, accepted) => offsets.push(accepted),
      }).start(),
    )
    const { state } = await finish(ticket)
    expect([offsets, readFileSync(join(root, 'tmp/received', state.file.id)).equals(bytes)]).toEqual([[2e6, 3e6], true])
  })

  test('no target is issued for a field that takes no files, or to a user that the guard refuses', async () => {
    const { app, root, snapshot } = await site()
    for (const path of [['name'], ['nope'], ['file', 'id'], [], 'file'])
      expect((await commit(app, snapshot, call('$uploadStart', path, 'a', 1))).status).toBe(400)
    let banned = false
    const Guarded = holder(upload().nullable()).guard(() => !banned)
    const other = quietApp({ uploads: { storage: disk({ root }) } })
    const guarded = snapshotIn(await other.mount(Guarded))
    banned = true
    expect([(await commit(other, guarded, call('$uploadStart', ['file'], 'a', 1))).status, filesUnder(root)]).toEqual([
      403,
      [],
    ])
  })

  test('a target belongs to one component, field and user, and expires', async () => {
    const { begin, finish, patch, page } = await site()
    const { ticket, target } = await begin(1)
    expect((await patch(target, 'x', { 'x-user': 'bob' })).status).toBe(403)
    expect((await patch({ url: target.url.replace(/.\./, 'x.') }, 'x')).status).toBe(403)
    expect((await patch(target, 'x')).status).toBe(204)
    expect([
      (await finish(ticket, { from: await page() })).status,
      (await finish(ticket, { path: ['other'] })).status,
    ]).toEqual([403, 403])
    const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 7 * 3600_000)
    expect((await patch(target, 'x').finally(() => clock.mockRestore())).status).toBe(403)
    expect((await finish(ticket)).state.file.size).toBe(1)
    expect((await patch(target, 'y')).status).toBe(404)
  })

  test('the announced size holds while the bytes flow, and a short file is refused', async () => {
    const { root, begin, finish, patch } = await site()
    const { ticket, target } = await begin(10)
    for (const body of ['x'.repeat(11), new Blob(['x'.repeat(100_000)]).stream()])
      expect((await patch(target, body)).status).toBe(413)
    expect([dataOf((await finish(ticket)).snapshot).memo.errors, filesUnder(root)]).toEqual([
      { file: ['a did not arrive whole. Upload it again.'] },
      [],
    ])
  })

  test('an update cannot describe a file', async () => {
    const { app, snapshot } = await site()
    for (const update of [
      [['file'], { id: '../../secret', name: 'a', size: 1 }],
      [['file'], 'text'],
      [['file', 'id'], 'x'],
    ]) {
      expect((await commit(app, snapshot, { updates: [update] })).status).toBeOneOf([400, 403])
    }
  })

  test.runIf(existsSync('/dev/full'))('a full disk is a clear error, and leaves no partial file', async () => {
    const { root, begin, patch } = await site()
    const { target } = await begin(5)
    const path = join(root, filesUnder(root)[0]!)
    rmSync(path)
    symlinkSync('/dev/full', path)
    const response = await patch(target, 'hello')
    expect([response.status, await response.text(), filesUnder(root)]).toEqual([
      507,
      'The server has no space left for this file.',
      [],
    ])
  })

  test('a preview is signed for its user, expires, cannot run script, and takes ranges', async () => {
    const { url, begin, finish, patch } = await site()
    const file = fakeFile('a', PNG)
    const { ticket, target } = await begin(file.size)
    await patch(target, file)
    const preview = url + (await finish(ticket)).state.file.previewUrl
    const response = await fetch(preview)
    expect([
      (await response.arrayBuffer()).byteLength,
      response.headers.get('content-type'),
      response.headers.get('content-security-policy'),
    ]).toEqual([file.size, 'image/png', "sandbox; default-src 'none'"])
    expect(await (await fetch(preview, { headers: { range: 'bytes=1-3' } })).text()).toBe('PNG')
    expect((await fetch(preview, { headers: { 'x-user': 'bob' } })).status).toBe(403)
    const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 3601_000)
    expect((await fetch(preview).finally(() => clock.mockRestore())).status).toBe(403)
  })

  describe('with S3', () => {
    test('a presigned request fixes the key and the size, and what was checked is what gets stored', async () => {
      const { options, endpoint, requests, keys } = await startS3()
      const { app, begin, finish } = await site(s3(options))
      const { ticket, target } = await begin(5)
      const signed = new URL(target.urls[0])
      expect([
        signed.pathname,
        signed.searchParams.get('X-Amz-SignedHeaders'),
        /checksum/i.test(signed.search),
      ]).toEqual([expect.stringMatching(/^\/shop\/tightwire-tmp\/incoming\//), 'content-length;host', false])
      await fetch(signed, { method: 'PUT', body: 'hello' })
      const { snapshot } = await finish(ticket)
      await fetch(signed, { method: 'PUT', body: 'evil!' })
      const key = (
        await commit(app, (await finish(ticket, { from: snapshot })).snapshot, call('keep', { visibility: 'public' }))
      ).results[0].value
      expect([await (await fetch(`${endpoint}/shop/${key}`)).text(), await keys()]).toEqual([
        'hello',
        expect.arrayContaining([key]),
      ])
      expect(requests.findLast(({ method }) => method === 'PUT')!.headers).toMatchObject({
        'x-amz-copy-source': expect.stringContaining('/received/'),
        'x-amz-acl': 'public-read',
        'content-type': 'text/plain',
      })
    })

    test('the real size is checked, and a cancelled multipart upload is aborted', async () => {
      const { options, requests, keys } = await startS3()
      const { app, snapshot, begin, finish } = await site(s3(options))
      const small = await begin(5)
      await fetch(small.target.urls[0], { method: 'PUT', body: 'more than five' })
      expect([(await finish(small.ticket)).results[0].value.problem, await keys()]).toEqual([
        expect.stringMatching(/did not arrive whole/),
        [],
      ])
      const large = await begin(20_000_000)
      await commit(app, snapshot, call('$uploadCancel', large.ticket))
      const uploadId = new URL(large.target.urls[2]).searchParams.get('uploadId')
      expect(requests.at(-1)).toMatchObject({ method: 'DELETE', url: expect.stringContaining(`uploadId=${uploadId}`) })
    })

    test('a file from the local disk can be stored in a bucket', async () => {
      const { options, endpoint } = await startS3()
      const { c } = await mount(upload().nullable(), null, { disks: { bucket: s3(options) } })
      await c.upload('file', fakeFile('a', { content: 'hello' }))
      expect(await (await fetch(`${endpoint}/shop/${await c.call('keep', { disk: 'bucket' })}`)).text()).toBe('hello')
    })
  })
})
