package alignfmt

// A bitext of fast_align with its links, as cdec's grammar extractor takes it:
//
//	il pleut ||| it is raining ||| 0-0 1-2
var bitextLinks = &Format{Name: "bitext-links", Words: true, parse: separator(bars).parse, write: separator(bars).write, weigh: weighByParsing}
