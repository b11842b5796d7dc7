import edu.stanford.nlp.ling.Word;
import edu.stanford.nlp.parser.shiftreduce.ShiftReduceParser;
import edu.stanford.nlp.tagger.maxent.MaxentTagger;
import edu.stanford.nlp.trees.Tree;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;

/**
 * Reads tokenized English sentences, one a line, and prints a Penn tree on one line for each. The
 * sentences are not tokenized again, so the positions of the leaves match those in word alignments.
 */
public class Parse {
  private static final String MODELS = "edu/stanford/nlp/models/";
  // The tagger ignores case, because headings and first words are capitalized irregularly.
  private static final String TAGGER = "pos-tagger/english-caseless-left3words-distsim.tagger";
  private static final String PARSER = "srparser/englishSR.ser.gz";
  private static final String NO_PARSE = "(())";
  // A longer line cannot be a real sentence, and parsing it could exhaust the heap.
  private static final int MAX_WORDS = 1000;

  public static void main(String[] args) throws Exception {
    MaxentTagger tagger = new MaxentTagger(MODELS + TAGGER);
    ShiftReduceParser parser = ShiftReduceParser.loadModel(MODELS + PARSER);
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    PrintStream out = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    for (String line; (line = in.readLine()) != null; ) {
      List<Word> words = Arrays.stream(line.split(" ")).map(Word::new).toList();
      String tree = NO_PARSE;
      if (!line.isEmpty() && words.size() <= MAX_WORDS) {
        try {
          tree = brackets(parser.apply(tagger.tagSentence(words)));
        } catch (RuntimeException e) {
          // Print NO_PARSE and continue, so that one sentence cannot stop the whole corpus.
        }
      }
      out.print(tree + "\n");
    }
  }

  private static String brackets(Tree node) {
    String label = node.value().replace("(", "-LRB-").replace(")", "-RRB-");
    if (node.isLeaf()) {
      return label;
    }
    StringBuilder text = new StringBuilder("(").append(label);
    for (Tree child : node.children()) {
      text.append(' ').append(brackets(child));
    }
    return text.append(')').toString();
  }
}
