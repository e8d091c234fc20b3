import { component, html, raw } from 'tightwire'
import { testComponent } from 'tightwire/testing'
import { describe, expect, test } from 'vitest'

const EVIL = `"'><script>alert(1)</script>&`
const ESCAPED = '&quot;&#39;&gt;&lt;script&gt;alert(1)&lt;/script&gt;&amp;'
const rendered = async (render: () => any) => (await testComponent(component('c').render(render))).html

describe('a value is escaped for its position', () => {
  test.each([
    ['text', html`<p>${EVIL}</p>`, `<p>${ESCAPED}</p>`],
    ['attribute', html`<p title="a ${EVIL}">`, `<p title="a ${ESCAPED}">`],
    ['single-quoted attribute', html`<p title='${EVIL}!'>`, `<p title='${ESCAPED}!'>`],
    ['unquoted attribute', html`<p title=${'a b'} id=x>`, '<p title="a b" id=x>'],
    ['textarea', html`<textarea>${'\n</textarea>'}</textarea>`, '<textarea>\n\n&lt;/textarea&gt;</textarea>'],
    ['comment', html`<!-- ${'--> x'} -->`, '<!-- &#45;&#45;&gt; x -->'],
    ['whole URL', html`<a href="${'/a?b=1&c=2'}">`, '<a href="/a?b=1&amp;c=2">'],
    ['script URL', html`<a href="${' Java\tScript:alert(1)'}">`, '<a href="about:invalid#blocked">'],
    [
      'data URL of a page',
      html`<iframe src="${'data:text/html,x'}"></iframe>`,
      '<iframe src="about:invalid#blocked"></iframe>',
    ],
    ['data URL of an image', html`<img src="${'data:image/png;base64,AA'}">`, '<img src="data:image/png;base64,AA">'],
    ['part of a URL', html`<a href="/u/${'a/b?c'}?q=${'x&y#z'}">`, '<a href="/u/a%2Fb%3Fc?q=x%26y%23z">'],
    ['scheme made of two holes', html`<a href="${'javascript'}${':x'}">`, '<a href="javascript%3Ax">'],
    [
      'style',
      html`<p style="width: ${'calc(1px + 2%)'}; color: ${'red;top:0'}">`,
      '<p style="width: calc(1px + 2%); color: red\\3b top\\3a 0">',
    ],
    [
      'expression',
      html`<p wire:click="go(${"a'b"}, ${1}, ${null}, ${{ a: [true] }})">`,
      '<p wire:click="go(&quot;a&#39;b&quot;, 1, null, {&quot;a&quot;:[true]})">',
    ],
    [
      'string in an expression',
      html`<p wire:click="go('row-${"');x('"}')">`,
      `<p wire:click="go('row-\\&#39;);x(\\&#39;')">`,
    ],
    [
      'Alpine expression',
      html`<p x-data="${{ n: 1 }}" @click="n = ${'2'}">`,
      '<p x-data="{&quot;n&quot;:1}" @click="n = &quot;2&quot;">',
    ],
    ['bound URL', html`<a :href="${'javascript:x'}">`, '<a :href="&quot;about:invalid#blocked&quot;">'],
    ['bound URL object', html`<a :href="${new URL('javascript:x')}">`, '<a :href="&quot;about:invalid#blocked&quot;">'],
    ['key of a path', html`<input wire:model="prices.${'a.b'}">`, '<input wire:model="prices.a\\.b">'],
    [
      'plain directive',
      html`<p wire:key="${'k'}" wire:confirm="Drop ${'it'}?">`,
      '<p wire:key="k" wire:confirm="Drop it?">',
    ],
    [
      'JSON script',
      html`<script type="application/json">${{ a: '</script>' }}</script>`,
      '<script type="application/json">{"a":"\\u003c/script\\u003e"}</script>',
    ],
    ['raw', html`<p ${raw('hidden')}>${raw('<b>x</b>')}</p>`, '<p hidden><b>x</b></p>'],
  ])('%s', (_, template, expected) => expect(`${template}`).toBe(expected))
})

test.each([
  ['a script', () => html`<script>let a = ${1}</script>`],
  ['a style sheet', () => html`<style>p { color: ${'red'} }</style>`],
  ['an event handler', () => html`<p onclick="${'x'}">`],
  ['srcdoc', () => html`<iframe srcdoc="${'x'}"></iframe>`],
  ['x-html', () => html`<p x-html="${'x'}">`],
  ["a tag's name", () => html`<${'p'}>`],
  ["an attribute's name", () => html`<p ${'hidden'}>`],
  ['part of an unquoted value', () => html`<p class=a${'b'}>`],
  ['a script URL', () => html`<a href="javascript:go(${1})">`],
  ["a URL's scheme", () => html`<a href="${'javascript'}:go()">`],
  ['an expression, after a regular expression', () => html`<p x-show="/'/.test(${'x'})">`],
  ['an unfinished tag', () => html`<p title="${'x'}`],
])('a hole in %s is an error that names the template', (_, make) => {
  expect(make).toThrow(
    expect.objectContaining({ code: 'invalid_template', message: expect.stringMatching(/in html`<.*html\.test\.ts/s) }),
  )
})

test('html cannot be called with text', () => {
  expect(() => html(['<b>'] as any)).toThrow(/is a tag/)
})

test('null, undefined and false render nothing, and zero does', () => {
  expect(`${html`${null}${undefined}${false}${0}${''}`}`).toBe('0')
  expect(`${html`<p class="${false}" id="${null}" title="a${undefined}">`}`).toBe('<p title="a">')
})

test('boolean attributes follow their value, and ARIA spells it out', () => {
  expect(`${html`<input disabled="${false}" checked=${true} required="${0}" aria-invalid="${false}">`}`).toBe(
    '<input checked aria-invalid="false">',
  )
})

test('lists, promises and nested templates render in place', async () => {
  const items = new Set([html`<li>${Promise.resolve('<a>')}</li>`, Promise.resolve([html`<li>b</li>`])])
  expect(await rendered(() => html`<ul title="${Promise.resolve('t')}">${items}</ul>`)).toBe(
    '<ul title="t"><li>&lt;a&gt;</li><li>b</li></ul>',
  )
})

test('an object or a function is a mistake, not "[object Object]"', async () => {
  await expect(rendered(() => html`<p>${{ a: 1 }}</p>`)).rejects.toThrow(/An object cannot be rendered.*in html`<p>/s)
  await expect(rendered(() => html`<p title="${() => 1}"></p>`)).rejects.toThrow(/A function cannot be rendered/)
})

test.each([
  ['two elements', () => html`<p></p><p></p>`],
  ['text beside an element', () => html`<p></p> and ${'more'}`],
  ['nothing', () => html`${null}`],
  ['a string', () => '<p></p>'],
])('a component that renders %s is told that it needs one root', async (_, render) => {
  await expect(rendered(render)).rejects.toThrow(/Component "c" .* needs one root element/)
})

test('a root may follow a comment, come from a condition, or leave out end tags', async () => {
  expect(await rendered(() => html`<!-- c --> ${false} ${html`<ul><li>a<li><ul><li>b</ul></ul>`} `)).toContain(
    '<ul><li>a',
  )
})
