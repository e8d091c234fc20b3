export const stylesheet = `:root {
  color-scheme: light dark;
  --accent: #4f46e5;
  --tint: rgb(128 128 128 / 15%);
  font: 1.0625rem / 1.6 system-ui, sans-serif;
}

body {
  max-width: 42rem;
  margin: 0 auto;
  padding: 4rem 1.5rem;
}

h1,
h2 {
  margin: 0;
  line-height: 1.2;
  letter-spacing: -0.02em;
}

code {
  padding: 0.15em 0.4em;
  border-radius: 0.3rem;
  background: var(--tint);
  font-size: 0.875em;
}

button,
input,
select,
textarea {
  padding: 0.5rem 1rem;
  border: 1px solid rgb(128 128 128 / 50%);
  border-radius: 0.5rem;
  font: inherit;
}

button {
  border-color: transparent;
  background: var(--accent);
  color: white;
  cursor: pointer;
}

button:hover {
  filter: brightness(1.15);
}

button:disabled {
  opacity: 0.6;
  cursor: default;
}

[aria-invalid="true"] {
  border-color: #dc2626;
}
`
