import { button, type Child, element, fill } from './dom.js';
import { icon } from './icons.js';

export interface Sheet {
  node: HTMLDialogElement;
  show(content: Child): void;
}

/** The panel over the page. As a modal dialog it keeps the focus, closes on Escape and gives the focus back. */
export function createSheet(onClose: () => void): Sheet {
  const body = element('div', 'sheet-body');
  const close = button('close', () => node.close(), icon('blocked'));
  close.setAttribute('aria-label', 'Close');
  const node: HTMLDialogElement = element(
    'dialog',
    {
      'aria-labelledby': 'sheet-title',
      // The event is queued, so the sheet may be open again by the time it arrives.
      close: () => node.open || onClose(),
      click: (event) => event.target === node && node.close(),
    },
    close,
    body,
  );
  const show = (content: Child) => {
    fill(body, content);
    if (!node.open) node.showModal();
    node.scrollTop = 0;
    close.focus();
  };
  return { node, show };
}
