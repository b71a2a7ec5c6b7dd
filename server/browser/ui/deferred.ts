// Runs the next script that widgets/html-entry.ts inlined from a `<script defer src>`, as a classic script.

const waiting = document.querySelector<HTMLScriptElement>('script[type="deferred"]');
const script = document.createElement("script");
for (const { name, value } of waiting?.attributes ?? []) script.setAttribute(name, value);
waiting?.replaceWith(Object.assign(script, { type: "", text: waiting.text }));

export {};
