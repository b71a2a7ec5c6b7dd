import type { DisplayMode, Insets, OpenAiGlobals, WireContext } from "./wire.ts";

export interface HostContext {
  theme: "light" | "dark";
  locale: string;
  /** Undefined where the host does not say; `Intl` then uses the browser's. */
  timeZone: string | undefined;
  displayMode: DisplayMode;
  /** The room taken by notches and the host's own controls. The shared styles keep clear of it. */
  safeArea: Insets;
  /** The most height that the host will give, in pixels. */
  maxHeight: number | undefined;
}

export function fromOpenAi({ theme, locale, displayMode, maxHeight, safeArea }: OpenAiGlobals): WireContext {
  const containerDimensions = maxHeight ? { maxHeight } : undefined;
  const context = { theme, locale, displayMode, containerDimensions, safeAreaInsets: safeArea?.insets };
  return Object.fromEntries(Object.entries(context).filter(([, value]) => value));
}

/** Claude's colours use this function, which Safari lacks before 17.5. */
const LIGHT_DARK = /light-dark\((([^(),]|\([^()]*\))+),(([^()]|\([^()]*\))+)\)/g;

/** Makes the document follow the host, and returns the context with its defaults. */
export function applyContext(wire: WireContext, fonts: HTMLStyleElement): HostContext {
  const root = document.documentElement;
  const context: HostContext = {
    theme: wire.theme ?? (matchMedia("(prefers-color-scheme:dark)").matches ? "dark" : "light"),
    // A browser started without a language gives "C".
    locale: usableLocale(wire.locale) ?? usableLocale(navigator.language) ?? "en",
    // Checked on use, since the first date formatter takes longer to make than a widget does to paint.
    get timeZone() {
      return usable(() => wire.timeZone && Intl.DateTimeFormat("en", wire) && wire.timeZone);
    },
    displayMode: wire.displayMode ?? "inline",
    safeArea: wire.safeAreaInsets ?? { top: 0, right: 0, bottom: 0, left: 0 },
    maxHeight: wire.containerDimensions?.height ?? wire.containerDimensions?.maxHeight,
  };
  const { top, right, bottom, left } = context.safeArea;
  root.style.colorScheme = context.theme;
  root.style.padding = `${top}px ${right}px ${bottom}px ${left}px`;
  for (const [name, value] of Object.entries(wire.styles?.variables ?? {}))
    root.style.setProperty(
      name,
      `${value ?? ""}`.replace(LIGHT_DARK, context.theme === "dark" ? "$3" : "$1"),
    );
  root.dataset.theme = context.theme;
  root.dataset.mode = context.displayMode;
  const css = wire.styles?.css?.fonts ?? "";
  if (fonts.textContent !== css) fonts.textContent = css;
  return context;
}

const usableLocale = (tag?: string) => usable(() => Intl.getCanonicalLocales(tag?.replaceAll("_", "-"))[0]);

/** A locale or time zone that `Intl` does not know would make every date in the widget throw. */
function usable(read: () => string | undefined): string | undefined {
  try {
    return read() || undefined;
  } catch {
    return undefined;
  }
}
