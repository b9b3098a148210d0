// Counts the solutions of a network with Gecode. Prints the seconds from the empty space to the
// last solution, then the count.
//
// Usage: peer FILE FORMULATION COPY_DISTANCE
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

  Integers(const Network& network, const std::string& formulation)
      : vars(*this, network.domains.size()) {
    for (int at = 0; at < vars.size(); at++)
      vars[at] = IntVar(*this, IntSet(IntArgs(network.domains[at])));
    if (formulation == "table") post(network, table);
    else post(network, automaton);
    branch(*this, vars, INT_VAR_NONE(), INT_VAL_MIN());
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

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  Network network(argv[1]);
  std::string formulation = argv[2];
  bool integers = formulation == "table" || formulation == "automaton";
  auto run = integers ? count<Integers> : count<Booleans>;
  // The best of several runs in one process, as for chr-gen: a first run pays for its page faults.
  double best = 1e9, spent = 0;
  long solutions = 0;
  for (int runs = 0; runs < 5 && spent < 3; runs++) {
    std::clock_t start = std::clock();
    solutions = run(network, formulation, std::stoi(argv[3]));
    double seconds = double(std::clock() - start) / CLOCKS_PER_SEC;
    best = std::min(best, seconds);
    spent += seconds;
  }
  std::cout << best << '\n' << solutions << '\n';
}
