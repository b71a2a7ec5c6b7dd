import { closest } from "./closest.ts";

/**
 * Makes `onsubmit` work without `allow-forms`, which hosts need not grant and without which browsers never fire
 * the event. Enter in a field clicks the form's submit button, so only a form without one needs the key itself.
 */
export function enableForms(): void {
  const SUBMITTER = "button:not([type]),[type=submit]";
  function submit(event: Event, form?: HTMLFormElement | null, submitter?: HTMLButtonElement) {
    if (!form || event.defaultPrevented) return;
    event.preventDefault();
    if (form.noValidate || submitter?.formNoValidate || form.reportValidity())
      form.dispatchEvent(new SubmitEvent("submit", { submitter, bubbles: true, cancelable: true }));
  }
  // Firefox would act on the event made above, and replace the widget with an error page.
  addEventListener("submit", (event) => event.preventDefault());
  addEventListener("click", (event) => {
    const submitter = closest<HTMLButtonElement>(event, SUBMITTER);
    submit(event, submitter?.form, submitter);
  });
  addEventListener("keypress", (event) => {
    const form = closest<HTMLInputElement>(event, "input")?.form;
    if (event.key === "Enter" && !form?.querySelector(SUBMITTER)) submit(event, form);
  });
}
