/** A form's files, by extension. */
export const formFiles = (name: string): Record<string, string> => ({
  '.ts': `import { field, form } from 'tightwire'
import { z } from 'zod'

export const ${name} = form({
  title: field(z.string().trim().min(3), ''),
}).method('submit', async ({ validate, reset }) => {
  const values = await validate()
  // Save the values here.
  reset()
  return values
})
`,
  '.test.ts': `import { testForm } from 'tightwire/testing'
import { expect, test } from 'vitest'
import { ${name} } from './${name}'

test('it needs a title', async () => {
  const form = await testForm(${name})
  await expect(form.submit()).rejects.toMatchObject({ code: 'validation' })
  expect(form.errors.has('title')).toBe(true)
})

test('it submits its values, and starts again', async () => {
  const form = await testForm(${name})
  form.fill({ title: 'Hello' })
  expect(await form.submit()).toEqual({ title: 'Hello' })
  expect(form.values.title).toBe('')
})
`,
})
