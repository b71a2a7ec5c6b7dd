import { h, render } from "../ui/dom.ts";
import { localeFor, t } from "../ui/translate.ts";
import { messageOf } from "./client.ts";
import { iconButton } from "./controls.ts";
import type { Conversation } from "./conversation.ts";
import type { Page, Thread } from "./protocol.ts";

const PAGE_SIZE = 30;

const titleOf = ({ title }: Thread) => title || t("@chat.untitled");

function when({ created_at }: Thread): string {
  const date = new Date(created_at);
  const today = date.toDateString() === new Date().toDateString();
  return date.toLocaleString(
    localeFor(navigator.language),
    today ? { timeStyle: "short" } : { dateStyle: "medium" },
  );
}

/** Earlier threads, to open, rename or delete. */
export function createHistory(chat: Conversation, onChoose: (id: string) => void) {
  const element = h("div", {
    class: "history",
    role: "region",
    "aria-label": t("@chat.history"),
    tabindex: -1,
  });
  let threads: Thread[] = [];
  let after: string | undefined;
  let loading = false;
  let failure = "";
  let editing: { id: string; action: "rename" | "delete" } | undefined;

  async function attempt(work: () => Promise<void>) {
    failure = "";
    await work().catch((error) => {
      failure = messageOf(error);
    });
    loading = false;
    draw();
  }

  function load() {
    if (loading) return;
    loading = true;
    draw();
    return attempt(async () => {
      await chat.start();
      const page = await chat.client.ask<Page<Thread>>("threads.list", {
        limit: PAGE_SIZE,
        order: "desc",
        after,
      });
      threads = [...threads, ...page.data];
      after = page.has_more ? page.after : undefined;
    });
  }

  function edit(next?: typeof editing) {
    const edited = threads.findIndex(({ id }) => id === editing?.id);
    editing = next;
    draw();
    const control = element.querySelector<HTMLElement>(".editing input, .editing .button");
    (control ?? element.querySelectorAll<HTMLElement>(".entry")[edited] ?? element).focus();
    if (control instanceof HTMLInputElement) control.select();
  }

  const rename = (thread_id: string, title: string) =>
    attempt(async () => {
      const renamed = await chat.client.ask<Thread>("threads.update", { thread_id, title });
      threads = threads.map((thread) => (thread.id === thread_id ? renamed : thread));
      if (chat.state.thread?.id === thread_id) chat.set({ thread: renamed });
      edit();
    });

  const remove = (thread_id: string) =>
    attempt(async () => {
      if (chat.state.thread?.id === thread_id) chat.stop();
      await chat.client.ask("threads.delete", { thread_id });
      threads = threads.filter(({ id }) => id !== thread_id);
      if (after === thread_id) after = threads.at(-1)?.id;
      if (chat.state.thread?.id === thread_id) await chat.openThread();
      edit();
    });

  function editor(thread: Thread) {
    const renaming = editing?.action === "rename";
    return h(
      "form",
      {
        class: "editing",
        onsubmit(event) {
          event.preventDefault();
          return renaming
            ? rename(thread.id, String(new FormData(event.currentTarget).get("title")))
            : remove(thread.id);
        },
        onkeydown(event) {
          if (event.key !== "Escape") return;
          event.preventDefault();
          edit();
        },
      },
      renaming
        ? h("input", {
            name: "title",
            "aria-label": t("@chat.title"),
            required: true,
            autocomplete: "off",
            value: thread.title,
          })
        : h("span", {}, t("@chat.confirmDelete", { title: titleOf(thread) })),
      h("button", { type: "button", class: "button", onclick: () => edit() }, t("@chat.cancel")),
      h("button", { class: "button primary" }, renaming ? t("@chat.save") : t("@chat.delete")),
    );
  }

  function row(thread: Thread) {
    const { id } = thread;
    if (editing?.id === id) return h("li", { key: id }, editor(thread));
    const props = {
      class: "entry",
      "aria-current": id === chat.state.thread?.id,
      onclick: () => onChoose(id),
    };
    return h(
      "li",
      { key: id },
      h("button", props, h("span", {}, titleOf(thread)), h("small", {}, when(thread))),
      iconButton("edit", t("@chat.renameThread", { title: titleOf(thread) }), () =>
        edit({ id, action: "rename" }),
      ),
      iconButton("trash", t("@chat.deleteThread", { title: titleOf(thread) }), () =>
        edit({ id, action: "delete" }),
      ),
    );
  }

  function draw() {
    const empty = !threads.length;
    render(
      element,
      !!failure && h("p", { class: "notice danger", role: "alert" }, failure),
      !empty && h("ul", {}, threads.map(row)),
      empty && !failure && h("p", { class: "centred" }, loading ? t("@chat.loading") : t("@chat.noThreads")),
      !!(after || (failure && empty)) &&
        h("button", { class: "more", onclick: load }, empty ? t("@chat.tryAgain") : t("@chat.showMore")),
    );
  }

  return {
    element,
    open() {
      [threads, after, editing] = [[], undefined, undefined];
      void load();
    },
  };
}
