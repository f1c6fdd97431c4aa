// What the pages and the bookmarks both make.
export const byId = (name) => document.getElementById(`viewer-${name}`);

export function make(tag, className = "", text = "") {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.textContent = text;
  return element;
}

// A box is [left, top, right, bottom], in shares of the page.
export function placed(element, [left, top, right, bottom]) {
  const percent = (share) => `${share * 100}%`;
  Object.assign(element.style, {
    left: percent(left), top: percent(top), width: percent(right - left), height: percent(bottom - top),
  });
  return element;
}

// A link to where the server says that a link or a bookmark leads. One within the file is followed in viewer.js.
export function linkTo(lead, text = "") {
  const link = make("a", "", text);
  if (lead.page) {
    link.href = `?page=${lead.page}`;
    link.lead = lead;
  } else if (lead.url) {
    link.href = lead.url;
    if (!lead.url.startsWith("/")) Object.assign(link, { target: "_blank", rel: "noopener noreferrer", title: lead.url });
  } else if (lead.barred) {
    link.title = `This leads to ${lead.barred}, which is neither a file of this build nor a web address.`;
  }
  return link;
}
