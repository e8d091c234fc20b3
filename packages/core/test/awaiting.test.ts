import { component, field, form, html } from 'tightwire'
import { testComponent } from 'tightwire/testing'
import { expect, test } from 'vitest'
import { z } from 'zod'

const Post = form({ title: field(z.string().min(3), '') })
  .method('store', async ({ validate }) => (await validate()).title)
  .method('shout', ({ values }) => values.title.toUpperCase())
const Editor = component('editor')
  .state({ post: Post, draft: Post })
  .render(() => html`<p></p>`)

test.each([
  ['validate()', Editor.action('save', ({ validate }) => void validate())],
  ['validateOnly()', Editor.action('save', ({ validateOnly }) => void validateOnly('post.title'))],
  ['forms.post.validate()', Editor.action('save', ({ forms }) => void forms.post.validate())],
  ['forms.post.store()', Editor.action('save', ({ forms }) => void forms.post.store())],
])('%s without await fails the request and not the process, whether or not the input is valid', async (call, Saver) => {
  for (const title of ['', 'Valid']) {
    const editor = await testComponent(Saver)
    await editor.set('post.title', title)
    await editor.set('draft.title', title)
    await expect(editor.call('save')).rejects.toThrow(`Component "editor" called ${call} without await`)
  }
})

test('a hook is held to that too', async () => {
  const editor = await testComponent(Editor.updated(({ validate }) => void validate()))
  await expect(editor.set('post.title', 'a')).rejects.toThrow('called validate() without await')
})

test('a check may be returned, caught or awaited later, and a method may be synchronous', async () => {
  const editor = await testComponent(
    Editor.action('returned', ({ forms }) => forms.post.store())
      .action('caught', ({ validate }) => validate().catch(() => 'caught'))
      .action('later', async ({ forms }) => {
        const [post, draft] = [forms.post.store(), forms.draft.store()]
        return `${await post} ${await draft} ${forms.post.shout()}`
      }),
  )
  expect(await editor.call('caught')).toBe('caught')
  expect([await editor.call('later'), editor.errors.has('post.title')]).toEqual([undefined, true])
  await editor.set('post.title', 'one')
  await editor.set('draft.title', 'two')
  expect([await editor.call('returned'), await editor.call('later')]).toEqual(['one', 'one two ONE'])
})
