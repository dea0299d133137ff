"use strict";

const served = new Map(); // the last copy of each section, by its id

// busy reports whether a new copy of a section would undo what the reader is doing there.
function busy(section) {
  const selection = getSelection();
  return section.querySelector("input:checked, input:focus, select:focus") || !selection.isCollapsed && section.contains(selection.anchorNode);
}

// renew puts a section in the place of its old copy, and keeps its order, filters, folds and scrolling.
function renew(old, fresh) {
  const pairs = (selector) => {
    const after = fresh.querySelectorAll(selector);
    return Array.from(old.querySelectorAll(selector), (was, i) => [was, after[i]]).filter(([, now]) => now);
  };
  enliven(fresh);
  const scrolled = pairs(".scroll").map(([was, now]) => [now, was.scrollLeft, was.scrollTop]);
  for (const [was, now] of pairs("details")) now.open = was.open;
  for (const [was, now] of pairs("th[scope]")) {
    const clicks = { ascending: 1, descending: 2 }[was.getAttribute("aria-sort")] ?? 0;
    for (let i = 0; i < clicks; i++) now.click();
  }
  for (const [was, now] of pairs(".filter input")) {
    now.value = was.value;
    if (now.value) now.dispatchEvent(new Event("input"));
  }
  old.replaceWith(fresh);
  for (const [box, left, top] of scrolled) box.scrollTo(left, top);
}

// adopt takes over the sections of a newer page that differ, and reports whether it had to leave one.
function adopt(page) {
  const main = document.querySelector("main");
  const sections = Array.from(page.querySelectorAll("section"));
  let waiting = false;
  for (const part of ["h1", "header p", "nav.sections"]) document.querySelector(part).replaceWith(page.querySelector(part));
  for (const old of Array.from(main.children)) if (!sections.some(({ id }) => id === old.id)) old.remove();
  sections.forEach((fresh, place) => {
    const old = document.getElementById(fresh.id);
    const text = fresh.outerHTML;
    if (!old) {
      enliven(fresh);
      main.insertBefore(fresh, main.children[place] ?? null);
    } else if (served.get(fresh.id) === text) {
      return;
    } else if (busy(old)) {
      waiting = true;
      return;
    } else {
      renew(old, fresh);
    }
    served.set(fresh.id, text);
  });
  return waiting;
}

// follow asks for the page again for as long as it may change. A slow answer makes it ask less often.
async function follow() {
  const began = performance.now();
  let again = true;
  if (!document.hidden) {
    try {
      const response = await fetch(location.href, { cache: "no-store" });
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      if (!response.ok) throw new Error(page.querySelector("header p")?.textContent ?? response.statusText);
      again = adopt(page) || "changes" in page.body.dataset;
      document.getElementById("stale").textContent = "";
    } catch (error) {
      document.getElementById("stale").textContent = `This page is out of date, and keeps trying. ${error.message}`;
    }
  }
  if (again) setTimeout(follow, Math.max(2000, 4 * (performance.now() - began)));
}

if (document.body.dataset.onward) location.replace(document.body.dataset.onward);
if ("changes" in document.body.dataset) setTimeout(follow, 1000);
