// Package alignment measures how much reordering a word alignment contains, and extracts
// synchronous rules from aligned sentence pairs.
//
// A word alignment is a list of [Link] values, each of which joins a word of the source sentence to
// a word of the target sentence. A word may have any number of links. A word without links is
// unaligned. In a gold alignment, each link is marked as either sure or possible.
//
// # Measuring an alignment
//
// An [Analyzer] measures how long the rules of a synchronous grammar must be to derive an
// alignment. It has two methods of doing so.
//
// The first follows Zhang and Gildea (2007). A [Matching] is a subset of the links in which no word
// occurs twice, so it defines a permutation. The branching factor of that permutation (see package
// [github.com/rulefold/rulefold/algo/perm]) is the number of nonterminals that a rule needs. A best
// matching has as many links as possible and, subject to that, as many sure links as possible.
// [Analyzer.Match] finds one best matching. [Analyzer.LeastBranching] searches all the best
// matchings for the one with the least branching factor.
//
// The second follows Zhang, Gildea and Chiang (2008), and uses all the links. A phrase pair is a
// source span and a target span such that no link joins a word inside the pair to a word outside
// it. It is tight if the first and last words of both spans have links. [Analyzer.PhraseTree] nests
// the tight phrase pairs into a tree. The greatest number of children of any node in that tree is
// the phrase rank.
//
// [Analyzer.Measure] computes the branching factor and the phrase rank together, and is the fastest
// choice if you need only the numbers. [Analyzer.MeasureLeast] adds the least branching factor.
//
// # Extracting rules
//
// An [Extractor] produces four kinds of rule:
//
//   - [Extractor.PhraseRules] yields the minimal rules of the phrase tree. It needs only links.
//   - [Extractor.HieroRules] yields the hierarchical phrase rules of Chiang (2007). It needs only
//     links.
//   - [Extractor.TargetTreeRules] and [Extractor.SourceTreeRules] yield the minimal rules of Galley,
//     Hopkins, Knight and Marcu (2004), known as GHKM rules. They need a parse tree of one sentence.
//   - [Extractor.ComposedTargetTreeRules] and [Extractor.ComposedSourceTreeRules] yield larger rules
//     that are composed of minimal GHKM rules (Galley et al. 2006).
package alignment
