// Counts the solutions of a network with Gecode. Prints the seconds from the empty space to the
// last solution, then the count.
//
// Usage: peer FILE FORMULATION COPY_DISTANCE
//        peer FILE configure COPY_DISTANCE DRAW...
//
// `configure` runs the session of configure.rs on compact tables, and prints the open values instead.
//
// Every formulation is domain consistent:
//   table       compact tables on integer variables
//   automaton   layered graphs on integer variables
//   bool-table  compact tables on Boolean variables, and the native `and`
//   linear      sums of Boolean variables, and the native `and`
//   clauses     the full adder's prime implicates, and the native `and`

#include <algorithm>
#include <ctime>
#include <fstream>
#include <iostream>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include <gecode/int.hh>
#include <gecode/search.hh>

using namespace Gecode;
using Numbers = std::vector<int>;

// Each line of the file is a keyword, a name, a count and that many numbers.
struct Network {
  std::vector<Numbers> domains;
  std::map<std::string, std::vector<Numbers>> rows;
  std::vector<std::pair<std::string, Numbers>> constraints;

  explicit Network(const char* path) {
    std::ifstream file(path);
    std::string keyword, name;
    for (size_t count; file >> keyword >> name >> count;) {
      Numbers numbers(count);
      for (int& number : numbers) file >> number;
      if (keyword == "var") domains.push_back(numbers);
      if (keyword == "row") rows[name].push_back(numbers);
      if (keyword == "post") constraints.emplace_back(name, numbers);
    }
  }
};

static TupleSet table(const std::vector<Numbers>& rows) {
  TupleSet tuples(rows[0].size());
  for (const Numbers& row : rows) tuples.add(IntArgs(row));
  tuples.finalize();
  return tuples;
}

// The trie of some rows, which Gecode minimises.
static DFA automaton(const std::vector<Numbers>& rows) {
  std::map<std::pair<int, int>, int> edges;
  Numbers finals;
  for (const Numbers& row : rows) {
    int state = 0;
    for (int value : row) state = edges.try_emplace({state, value}, edges.size() + 1).first->second;
    finals.push_back(state);
  }
  std::vector<DFA::Transition> transitions;
  for (auto [from, to] : edges) transitions.emplace_back(from.first, from.second, to);
  transitions.emplace_back(-1, 0, 0);
  finals.push_back(-1);
  return DFA(0, transitions.data(), finals.data());
}

// A fixed variable may occur twice, which tables refuse, so each occurrence gets its own.
template <class Args, class Array>
static Args arguments(Space& home, const Array& vars, const Numbers& nodes) {
  Args args;
  for (int node : nodes) {
    auto var = vars[node];
    args << (var.assigned() ? decltype(var)(home, var.val(), var.val()) : var);
  }
  return args;
}

struct Integers : Space {
  IntVarArray vars;

  Integers(const Network& network, const std::string& formulation, bool is_configured = false)
      : vars(*this, network.domains.size()) {
    for (int at = 0; at < vars.size(); at++)
      vars[at] = IntVar(*this, IntSet(IntArgs(network.domains[at])));
    if (formulation == "table") post(network, table);
    else post(network, automaton);
    if (!is_configured) branch(*this, vars, INT_VAR_NONE(), INT_VAL_MIN());
  }

  template <class Relation>
  void post(const Network& network, Relation build(const std::vector<Numbers>&)) {
    std::map<std::string, Relation> relations;
    for (auto& [name, rows] : network.rows) relations.emplace(name, build(rows));
    for (auto& [name, nodes] : network.constraints)
      extensional(*this, arguments<IntVarArgs>(*this, vars, nodes), relations.at(name));
  }

  Integers(Integers& other) : Space(other) { vars.update(*this, other.vars); }
  Space* copy() override { return new Integers(*this); }
};

struct Booleans : Space {
  BoolVarArray vars;

  Booleans(const Network& network, const std::string& formulation)
      : vars(*this, network.domains.size()) {
    for (int at = 0; at < vars.size(); at++)
      vars[at] = BoolVar(*this, network.domains[at].front(), network.domains[at].back());
    std::map<std::string, TupleSet> tables;
    if (formulation == "bool-table")
      for (auto& [name, rows] : network.rows) tables.emplace(name, table(rows));
    for (auto& [name, nodes] : network.constraints) {
      auto x = arguments<BoolVarArgs>(*this, vars, nodes);
      if (name == "and") rel(*this, x[0], BOT_AND, x[1], x[2]);
      else if (formulation == "bool-table") extensional(*this, x, tables.at(name));
      else if (name == "still") still(x.slice(0, 1, 8), x[8]);
      else if (formulation == "linear") linear(*this, IntArgs({1, 1, 1, -1, -2}), x, IRT_EQ, 0);
      else adder(x[0], x[1], x[2], x[3], x[4]);
    }
    branch(*this, vars, BOOL_VAR_NONE(), BOOL_VAL_MIN());
  }

  void still(const BoolVarArgs& neighbours, BoolVar cell) {
    IntVar alive(*this, 0, 8);
    linear(*this, neighbours, IRT_EQ, alive);
    dom(*this, alive, 2, 3, imp(cell));
    rel(*this, alive, IRT_EQ, 3, pmi(cell));
  }

  void adder(BoolVar x, BoolVar y, BoolVar z, BoolVar sum, BoolVar carry) {
    // Negating all five bits maps the relation to itself, so its clauses come in pairs.
    auto both = [&](const BoolVarArgs& some, const BoolVarArgs& others) {
      clause(*this, BOT_OR, some, others, 1);
      clause(*this, BOT_OR, others, some, 1);
    };
    both({x, y, z}, {sum});
    both({x, y}, {carry});
    both({x, z}, {carry});
    both({y, z}, {carry});
    for (BoolVar input : {x, y, z}) both({sum, carry}, {input});
  }

  Booleans(Booleans& other) : Space(other) { vars.update(*this, other.vars); }
  Space* copy() override { return new Booleans(*this); }
};

template <class Model>
static long count(const Network& network, const std::string& formulation, int distance) {
  Model model(network, formulation);
  Search::Options options;
  options.threads = 1;
  options.c_d = distance;
  DFS<Model> search(&model, options);
  long solutions = 0;
  for (; Model* solution = search.next(); solutions++) delete solution;
  return solutions;
}

// The values of each variable that some solution has, by the method of chr-gen's `possible`: ask for a
// value that no solution has shown, prefer other such values, and note all that the solution has.
static std::vector<Numbers> open_values(Integers& model, const Search::Options& options, bool is_first) {
  int count = model.vars.size();
  std::vector<std::vector<bool>> seen(count);
  Numbers order(count);
  for (int at = 0; at < count; at++) seen[at].resize(model.vars[at].max() + 1), order[at] = at;
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return model.vars[a].size() > model.vars[b].size(); });
  auto unseen = [&](const Space&, IntVar var, int at) {
    for (IntVarValues value(var); value(); ++value)
      if (!seen[at][value.val()]) return value.val();
    return var.min();
  };
  for (int at : order)
    for (int value; value = unseen(model, model.vars[at], at), !seen[at][value];) {
      std::unique_ptr<Integers> trial(static_cast<Integers*>(model.clone()));
      if (!is_first) rel(*trial, trial->vars[at], IRT_EQ, value);
      branch(*trial, trial->vars, INT_VAR_AFC_SIZE_MAX(), INT_VAL(unseen));
      Search::Options taking = options;
      taking.clone = false;
      std::unique_ptr<Integers> solution(DFS<Integers>(trial.release(), taking).next());
      if (is_first) return {};
      if (solution) {
        for (int each = 0; each < count; each++) seen[each][solution->vars[each].val()] = true;
      } else {
        rel(model, model.vars[at], IRT_NQ, value);
        model.status();
      }
    }
  std::vector<Numbers> values(count);
  for (int at = 0; at < count; at++)
    for (IntVarValues value(model.vars[at]); value(); ++value) values[at].push_back(value.val());
  return values;
}

static std::vector<Numbers> configure(const Network& network, int distance, const Numbers& draws) {
  Integers model(network, "table", true);
  Search::Options options;
  options.threads = 1;
  options.c_d = distance;
  model.status();
  open_values(model, options, true);
  std::vector<Numbers> all;
  for (size_t draw = 0; draw <= draws.size(); draw += 2) {
    std::vector<Numbers> values = open_values(model, options, false);
    Numbers open;
    for (size_t at = 0; at < values.size(); at++)
      if (values[at].size() > 1) open.push_back(at);
    if (draw < draws.size() && !open.empty()) {
      int at = open[draws[draw] % open.size()];
      rel(model, model.vars[at], IRT_EQ, values[at][draws[draw + 1] % values[at].size()]);
      model.status();
    }
    all.insert(all.end(), values.begin(), values.end());
  }
  return all;
}

int main(int argc, char** argv) {
  if (argc < 4) return 2;
  Network network(argv[1]);
  std::string formulation = argv[2];
  bool integers = formulation == "table" || formulation == "automaton";
  auto run = integers ? count<Integers> : count<Booleans>;
  // The best of several runs in one process, as for chr-gen: a first run pays for its page faults.
  double best = 1e9, spent = 0;
  Numbers draws;
  for (int at = 4; at < argc; at++) draws.push_back(std::stoi(argv[at]));
  std::vector<Numbers> lines;
  long solutions = 0;
  for (int runs = 0; runs < 5 && spent < 3; runs++) {
    std::clock_t start = std::clock();
    if (formulation == "configure") lines = configure(network, std::stoi(argv[3]), draws);
    else solutions = run(network, formulation, std::stoi(argv[3]));
    double seconds = double(std::clock() - start) / CLOCKS_PER_SEC;
    best = std::min(best, seconds);
    spent += seconds;
  }
  std::cout << best << '\n';
  if (lines.empty()) std::cout << solutions << '\n';
  for (const Numbers& line : lines) {
    for (int value : line) std::cout << value << ' ';
    std::cout << '\n';
  }
}
