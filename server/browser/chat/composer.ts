import { h, render } from "../ui/dom.ts";
import { t } from "../ui/translate.ts";
import { createAttachments } from "./attachments.ts";
import { glyph, iconButton } from "./controls.ts";
import type { Conversation } from "./conversation.ts";
import { createField } from "./field.ts";
import { createModes } from "./modes.ts";
import { keepDraft } from "./saved-draft.ts";

/** Where a message is put together. During a reply it can be typed in but not sent, and Send becomes Stop. */
export function createComposer(chat: Conversation, panel: HTMLElement) {
  const { state } = chat;
  const field = createField(chat, submit);
  const focus = () => field.input.focus();
  const attachments = createAttachments(chat);
  const modes = createModes(chat, focus);
  const [extras, tools] = [h("div", { class: "extras" }), h("div", { class: "tools" })];
  const chooser = h("input", { type: "file", multiple: true, hidden: true, onchange: chosen });
  let quote = "";
  const saveDraft = keepDraft(
    chat,
    () => ({ ...field.read(), quote, files: attachments.ready() }),
    (saved) => {
      if (!field.input.value) field.write(saved.text, saved.tags);
      quote ||= saved.quote;
      attachments.restore(saved.files);
    },
    take,
  );
  // A page that is being left may draw no further frame.
  field.input.addEventListener("input", saveDraft);

  function chosen() {
    void attachments.add(chooser.files ?? []);
    chooser.value = "";
    focus();
  }

  function takeFiles(event: Event, data: DataTransfer | null) {
    if (!data?.files.length) return;
    event.preventDefault();
    void attachments.add(data.files);
  }

  const closed = () => (state.thread?.status.type === "active" ? undefined : state.thread?.status);
  const canSend = () =>
    !state.reply &&
    !closed() &&
    !attachments.uploading() &&
    !!(field.input.value.trim() || attachments.ready().length);

  /** Empties the composer, and returns the functions that put its text and files back. */
  function take() {
    quote = "";
    return [field.take(), attachments.take()];
  }

  async function submit() {
    if (!canSend()) return;
    const { length } = field.input.value;
    const limit = state.session?.maxText ?? length;
    if (length > limit) {
      const message = t("@chat.tooLong", { limit, length });
      return chat.notify({ level: "warning", message });
    }
    const mode = modes.current();
    const draft = {
      content: field.content(),
      attachments: attachments.ready(),
      ...(quote && { quoted_text: quote }),
      inference_options: mode ? { tool_choice: { id: mode.id } } : {},
    };
    const putBack = take();
    saveDraft();
    if (await chat.send(draft)) return;
    for (const undo of putBack) undo();
    setQuote(quote || (draft.quoted_text ?? ""));
  }

  function setQuote(text: string) {
    quote = text;
    chat.set();
  }

  function act() {
    // Touching the field would bring up a phone's keyboard, over the reply.
    if (matchMedia("(pointer: fine)").matches) focus();
    return state.reply ? chat.stop() : submit();
  }

  function removeQuote() {
    setQuote("");
    focus();
  }

  chat.watch(() => {
    saveDraft();
    const status = closed();
    field.input.readOnly = !!status;
    field.input.placeholder = status
      ? (status.reason ?? t("@chat.closed"))
      : (modes.current()?.placeholder ?? chat.attribute("placeholder") ?? t("@chat.placeholder"));
    chooser.accept = state.session?.attachments.accept ?? "";
    const files = attachments.draw(focus);
    render(
      extras,
      !!quote &&
        h(
          "div",
          { class: "quote" },
          glyph("quote"),
          h("span", {}, quote),
          iconButton("close", t("@chat.removeQuote"), removeQuote),
        ),
      files.length > 0 && h("div", { class: "chips" }, files),
    );
    const button = { class: "send", "aria-disabled": !state.reply && !canSend() };
    render(
      tools,
      !!state.session?.attachments.maxCount && iconButton("attach", t("@chat.attach"), () => chooser.click()),
      modes.draw(),
      state.reply
        ? iconButton("stop", t("@chat.stop"), act, button)
        : iconButton("send", t("@chat.send"), act, button),
    );
  });

  // Word processors put a picture of the copied text beside the text itself.
  field.input.addEventListener("paste", (event) => {
    if (!event.clipboardData?.types.includes("text/rtf")) takeFiles(event, event.clipboardData);
  });
  panel.addEventListener(
    "dragover",
    (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(),
  );
  panel.addEventListener("drop", (event) => takeFiles(event, event.dataTransfer));
  for (const type of ["focusin", "pointerdown"])
    panel.addEventListener(type, ({ target }) => modes.leave(target));

  return {
    element: h("div", { class: "composer" }, field.menu, extras, field.element, tools, chooser),
    focus,
    /** Quotes text in the next message. */
    async quote(text: string) {
      await chat.start();
      const limit = state.session?.maxQuote ?? text.length;
      setQuote(text.length > limit ? `${text.slice(0, limit - 1).replace(/[\uD800-\uDBFF]$/, "")}…` : text);
      const message = t("@chat.quoteShortened", { limit });
      if (text.length > limit) chat.notify({ level: "info", message });
    },
  };
}
