import type { Language } from "../base/language.ts";
import type { Bundle } from "./bundle.ts";

const KEY = /(["'`])@([a-z]+\.[\w.]+)\1/g;

/** Puts each message in the place of its key. See `t` in browser/ui/translate.ts. */
export function translated<Script extends Pick<Bundle, "js">>(bundle: Script, language: Language): Script {
  const facts: Language["messages"] = { "ui.language": language.tag, "ui.dir": language.dir };
  const js = bundle.js.replace(KEY, (literal, _quote, name: string) => {
    const message = facts[name] ?? language.messages[name];
    return message === undefined
      ? literal
      : JSON.stringify(message).replaceAll("<", "\\x3C").replaceAll("@", "\\x40");
  });
  return { ...bundle, js };
}

/**
 * Whether a widget's own words come from the message files. Those of the bridge, and those that stand beside
 * someone's text, are in widgets of any language.
 */
export function usesMessages({ js }: Pick<Bundle, "js">, { messages }: Language): boolean {
  return [...js.matchAll(KEY)].some(([, , name = ""]) => name in messages && !/^(bridge|text)\./.test(name));
}
