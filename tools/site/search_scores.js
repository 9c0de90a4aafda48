// The order of search results. With Sphinx's own scores, a search for "flood" would list dozens of
// Python attributes before any page of the manual.
var Scorer = {
  objNameMatch: 4,
  objPartialMatch: 0,
  objPrio: {},
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
  score: ([page, title, anchor, description, score]) => {
    if (!page.startsWith("_generated/api/")) return score;
    // A public function or class of exactly this name stays near the top.
    const isExact = /^Python (function|class|exception)/.test(description ?? "") && score >= 4;
    return isExact ? 14 : Math.min(score, 4);
  },
};
