// Solves one problem with Gecode. Prints the seconds from the empty space to the answer, then the
// length of a ruler, 0 for any other problem, or "stopped".
//
// Usage: peer FILE domain|bounds|value size|failures|order SECONDS
//
// The first word is the level of `distinct`. The second picks the variable with the fewest values,
// the one with the most failures for each value, or the first.

#include <algorithm>
#include <ctime>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

#include <gecode/int.hh>
#include <gecode/search.hh>

using namespace Gecode;
using Numbers = std::vector<int>;

// The file has the kind and the size, and then lines that each start with their length.
struct Problem {
  std::string kind, branching;
  IntPropLevel level;
  int size;
  std::vector<Numbers> lines;

  Problem(const char* path, const std::string& word, const char* branching) : branching(branching) {
    level = word == "domain" ? IPL_DOM : word == "bounds" ? IPL_BND : IPL_VAL;
    std::ifstream file(path);
    file >> kind >> size;
    for (size_t count; file >> count;) {
      for (int& number : lines.emplace_back(count)) file >> number;
    }
  }
};

// The least automaton for some runs, which Gecode therefore need not minimise.
static DFA automaton(const Numbers& runs) {
  std::vector<DFA::Transition> transitions{{0, 0, 0}};
  int state = 0;
  for (int run : runs) {
    for (int cell = 0; cell < run; cell++, state++) transitions.emplace_back(state, 1, state + 1);
    transitions.emplace_back(state, 0, state + 1);
    state++;
    transitions.emplace_back(state, 0, state);
  }
  transitions.emplace_back(-1, 0, 0);
  int finals[] = {state, state - 1, -1};
  return DFA(0, transitions.data(), finals, false);
}

struct Model : Space {
  IntVarArray ints;
  BoolVarArray cells;

  explicit Model(const Problem& problem) {
    if (problem.kind == "nonogram") {
      nonogram(problem);
      return;
    }
    if (problem.kind == "queens") queens(problem);
    if (problem.kind == "golomb") golomb(problem);
    if (problem.kind == "latin") latin(problem);
    const std::string& by = problem.branching;
    branch(*this, ints,
           by == "size" ? INT_VAR_SIZE_MIN() : by == "order" ? INT_VAR_NONE() : INT_VAR_AFC_SIZE_MAX(),
           INT_VAL_MIN());
  }

  void nonogram(const Problem& problem) {
    int n = problem.size;
    cells = BoolVarArray(*this, n * n, 0, 1);
    for (int at = 0; at < n; at++) {
      extensional(*this, cells.slice(at * n, 1, n), automaton(problem.lines[at]));
      extensional(*this, cells.slice(at, n, n), automaton(problem.lines[n + at]));
    }
    branch(*this, cells, problem.branching == "order" ? BOOL_VAR_NONE() : BOOL_VAR_AFC_MAX(), BOOL_VAL_MAX());
  }

  void queens(const Problem& problem) {
    ints = IntVarArray(*this, problem.size, 0, problem.size - 1);
    distinct(*this, ints, problem.level);
    for (int slope : {1, -1}) distinct(*this, IntArgs::create(problem.size, 0, slope), ints, problem.level);
  }

  void golomb(const Problem& problem) {
    int n = problem.size;
    ints = IntVarArray(*this, n, 0, n * n);
    rel(*this, ints[0], IRT_EQ, 0);
    IntVarArgs gaps;
    for (int low = 0; low < n; low++) {
      for (int high = low + 1; high < n; high++) {
        IntVar gap = low == 0 ? ints[high] : IntVar(*this, 0, n * n);
        rel(*this, gap, IRT_GQ, (high - low) * (high - low + 1) / 2);
        if (low > 0) linear(*this, IntArgs({1, -1, -1}), IntVarArgs({ints[high], ints[low], gap}), IRT_EQ, 0);
        gaps << gap;
      }
    }
    rel(*this, gaps[0], IRT_LE, gaps[gaps.size() - 1]);
    distinct(*this, gaps, problem.level);
  }

  void latin(const Problem& problem) {
    int n = problem.size;
    ints = IntVarArray(*this, n * n, 0, n - 1);
    for (int at = 0; at < n * n; at++) {
      int given = problem.lines[at / n][at % n];
      if (given >= 0) rel(*this, ints[at], IRT_EQ, given);
    }
    for (int at = 0; at < n; at++) {
      distinct(*this, ints.slice(at * n, 1, n), problem.level);
      distinct(*this, ints.slice(at, n, n), problem.level);
    }
  }

  IntVar length() const { return ints[ints.size() - 1]; }

  void constrain(const Space& best) override {
    rel(*this, length(), IRT_LE, static_cast<const Model&>(best).length().val());
  }

  Model(Model& other) : Space(other) {
    ints.update(*this, other.ints);
    cells.update(*this, other.cells);
  }
  Space* copy() override { return new Model(*this); }
};

static std::string solve(const Problem& problem, double seconds) {
  Model model(problem);
  Search::TimeStop stop(1000 * seconds + 1);
  Search::Options options;
  options.threads = 1;
  options.stop = &stop;
  int answer = -1;
  if (problem.kind == "golomb") {
    BAB<Model> search(&model, options);
    for (; Model* better = search.next(); delete better) answer = better->length().val();
    return search.stopped() ? "stopped" : std::to_string(answer);
  }
  DFS<Model> search(&model, options);
  if (Model* found = search.next()) {
    answer = 0;
    delete found;
  }
  return search.stopped() ? "stopped" : std::to_string(answer);
}

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  Problem problem(argv[1], argv[2], argv[3]);
  // The best of several runs in one process, as for chr-gen.
  double limit = std::stod(argv[4]), best = limit, spent = 0;
  std::string answer;
  for (int runs = 0; runs < 5 && spent < 3 && answer != "stopped"; runs++) {
    std::clock_t start = std::clock();
    answer = solve(problem, limit);
    double seconds = double(std::clock() - start) / CLOCKS_PER_SEC;
    best = answer == "stopped" ? best : std::min(best, seconds);
    spent += seconds;
  }
  std::cout << best << '\n' << answer << '\n';
}
