//! The functions of one predicate: posting it, running its occurrences in order, storing it and
//! removing it.

use proc_macro2::TokenStream;
use quote::quote;

use super::signature::wake;
use super::{Emitter, number};
use crate::logic::PredId;
use crate::plan::{Mode, Occurrence, Pool, Recursion};
use crate::program::{Demand, Native, Role, Sort};

impl Emitter<'_> {
    /// How many words a stored constraint has: its arguments, and its ticket if it has one.
    pub(super) fn width(&self, pred: PredId) -> usize {
        let predicate = self.plan.predicate(pred);
        predicate.modes.len() + usize::from(predicate.has_ticket())
    }

    /// How many loops an occurrence of the predicate may have to resume.
    pub(super) fn cursors(&self, pred: PredId) -> usize {
        let occurrences = self.plan.predicate(pred).occurrences.iter();
        occurrences.filter(|it| self.resumes(it)).map(|it| it.partners.len()).max().unwrap_or(0)
    }

    /// Whether an occurrence goes on looking for partners after it has fired.
    pub(super) fn resumes(&self, occurrence: &Occurrence) -> bool {
        let role = self.plan.rules[occurrence.rule].chr.heads[occurrence.head].role;
        role == Role::Kept && !occurrence.partners.is_empty()
    }

    pub(super) fn fresh_cursors(&self, pred: PredId) -> TokenStream {
        let name = self.names.item("FRESH", pred);
        quote!(#name)
    }

    pub(super) fn activation(&self, pred: PredId) -> TokenStream {
        let predicate = self.plan.predicate(pred);
        let [post, enter, run] = ["post", "enter", "run"].map(|kind| self.names.item(kind, pred));
        let (arity, width) = (number(predicate.modes.len()), number(self.width(pred)));
        let args: Vec<_> = (0..predicate.modes.len()).map(number).collect();
        let table = predicate.table.map(|table| {
            let table = number(table.0 as usize);
            quote!(m.store.table(TableId(#table), &[#(args[#args].value()),*], Strength::Rules)?)
        });
        let Some(pool) = &predicate.pool else {
            let product = quote!(m.store.multiply(#(args[#args].value()),*)?);
            let is_product = self.plan.program.predicate(pred).native == Some(Native::Product);
            let table = table.or(is_product.then_some(product));
            let post =
                quote!(fn #post(m: &mut M, args: [Arg; #arity]) -> Flow { #table; m.absorb() });
            return if table.is_some() { post } else { TokenStream::new() };
        };
        let narrowing = self.narrowing(pred);
        let absorb = (table.is_some() || !narrowing.is_empty()).then(|| quote!(m.absorb()?;));
        let ticket = table.or(predicate.walking.as_ref().map(|_| quote!(m.store.var())));
        let args = ticket.map_or(quote!(args), |it| quote!([#(args[#args],)* #it.into()]));
        let walk = predicate.walking.as_ref().map(|walking| self.walk_data(pred, walking));
        let (fresh, storage, run_function) =
            (self.fresh_cursors(pred), self.storage(pred, pool), self.run(pred));
        let shared = self.shared_by_lone_heads(pred);
        let occurrences = (0..predicate.occurrences.len()).map(|at| self.occurrence(pred, at));
        quote! {
            fn #post(m: &mut M, args: [Arg; #arity]) -> Flow {
                if m.is_deep() {
                    return m.defer(Halt::Deferred, #post, args);
                }
                let this = #enter(m, args)?;
                #run(m, this, 0, #fresh)
            }

            #[inline]
            fn #enter(m: &mut M, args: [Arg; #arity]) -> Flow<Active<#width>> {
                #narrowing
                let this = Active::new(#args);
                #absorb
                Ok(this)
            }

            #run_function
            #(#occurrences)*
            #shared
            #storage
            #walk
        }
    }

    /// Tells what the arguments' sorts and domains say of them.
    fn narrowing(&self, pred: PredId) -> TokenStream {
        let predicate = self.plan.predicate(pred);
        let declared = self.plan.program.predicate(pred);
        let sorts = &declared.sorts;
        let narrow = |at: usize| {
            let index = number(at);
            let integer = sorts[at] == Sort::Int
                && predicate.modes[at] != Mode::Int
                && predicate.table.is_none();
            let integer = integer.then(|| quote!(m.store.integer(args[#index].value())?;));
            let domain = predicate.domains[at].as_ref().map(|set| {
                let set = self.constants.set(set);
                quote!(m.store.restrict(args[#index].value(), &m.store.set(#set))?;)
            });
            let natural =
                (declared.demands[at] == Demand::Natural).then(|| match predicate.modes[at] {
                    Mode::Int => quote!(arithmetic::natural(args[#index].int())?;),
                    _ => quote!(m.store.natural(args[#index].value())?;),
                });
            quote!(#integer #natural #domain)
        };
        (0..sorts.len()).map(narrow).collect()
    }

    /// Tries the occurrences from number `at` on, the first with its loops at `from`.
    fn run(&self, pred: PredId) -> TokenStream {
        let predicate = self.plan.predicate(pred);
        let [run, keep, remove] = ["run", "keep", "remove"].map(|kind| self.names.item(kind, pred));
        let (width, cursors) = (number(self.width(pred)), number(self.cursors(pred)));
        let fresh = self.fresh_cursors(pred);
        let unfolds = |it: &Occurrence| self.plan.rules[it.rule].chr.unfolds();
        let mut tries: Vec<_> = (0..predicate.occurrences.len())
            .map(|at| {
                let (function, index) = (self.names.item(&format!("try{at}"), pred), number(at));
                let outermost =
                    predicate.occurrences[at].outermost_only.then(|| quote!(&&!replaced));
                let ticket = number(predicate.modes.len());
                let unlaid = (predicate.walking.is_some() && unfolds(&predicate.occurrences[at]))
                    .then(|| quote!(&&!m.store.is_walking(this.args[#ticket].value())));
                let from = self
                    .resumes(&predicate.occurrences[at])
                    .then(|| quote!(if at == #index { from } else { #fresh }));
                quote! {
                    if at <= #index #outermost #unlaid {
                        match #function(m, &mut this, #from) {
                            Ok(Fate::Alive) => {}
                            fate => break 'rules fate,
                        }
                    }
                }
            })
            .collect();
        if let Some(table) = predicate.table {
            // The table has run already, but its removal takes effect in its turn among the rules.
            let removal = self.plan.tables[table.0 as usize].first_removal();
            let rules = predicate.occurrences.iter().map(|it| self.plan.rules[it.rule].id);
            let first = rules.take_while(|id| removal.is_none() || *id < removal).count();
            let (ticket, index) = (number(predicate.modes.len()), number(first));
            let dropped = quote! {
                if at <= #index && m.store.is_dropped(this.args[#ticket].ticket()) {
                    #remove(m, &this);
                    return Ok(());
                }
            };
            tries.insert(first, dropped);
        }
        let walk = |moment| {
            let walk = self.names.item("WALK", pred);
            quote! {
                if m.walk(&#walk, &this.args, #moment)? {
                    #remove(m, &this);
                    return Ok(());
                }
            }
        };
        if matches!(predicate.clauses, Some((Recursion::General, _)))
            && predicate.procedure.is_some()
        {
            let (id, arity) = (number(pred.index()), number(predicate.modes.len()));
            let computed = quote! {
                if at == 0 && this.is_stored() && m.recomputes(PredId(#id), &this.args[..#arity])? {
                    #remove(m, &this);
                    return Ok(());
                }
            };
            tries.insert(0, computed);
        }
        let last_chance = predicate.walking.as_ref().map(|_| {
            let first = predicate.occurrences.iter().take_while(|it| !unfolds(it)).count();
            tries.insert(first, walk(quote!(Moment::BeforeUnfolding)));
            walk(quote!(Moment::AfterRules))
        });
        quote! {
            fn #run(m: &mut M, mut this: Active<#width>, mut at: u32, mut from: [Handle; #cursors]) -> Flow {
                let mut replaced = false;
                loop {
                    let fate: Flow<Fate> = 'rules: {
                        #(#tries)*
                        #keep(m, &mut this);
                        #last_chance
                        return Ok(());
                    };
                    let Fate::Replaced = fate? else { return Ok(()) };
                    (at, from, replaced) = (0, #fresh, true);
                }
            }
        }
    }

    /// What the rules with one head have in common. It is written once, since rustc's time grows
    /// with every token.
    fn shared_by_lone_heads(&self, pred: PredId) -> TokenStream {
        let [report, first, after, keep, run, pool, shape] =
            ["report", "first", "after", "keep", "run", "pool", "SHAPE"]
                .map(|it| self.names.item(it, pred));
        let (width, fresh) = (number(self.width(pred)), self.fresh_cursors(pred));
        let lone = self.plan.predicate(pred).occurrences.iter().filter(|it| it.partners.is_empty());
        let mut roles = lone.map(|it| self.plan.rules[it.rule].chr.heads[0].role).peekable();
        let report = roles.peek().map(|_| quote! {
            #[inline(always)]
            fn #report(m: &mut M, this: &Active<#width>, rule: u32) -> Flow {
                if m.must_report() { m.report(RuleId(rule), &[(&#shape, &{ this.args })]) } else { Ok(()) }
            }
        });
        let propagation = roles.any(|role| role == Role::Kept).then(|| quote! {
            #[inline(always)]
            fn #first(m: &mut M, this: &mut Active<#width>, bit: u32) -> bool {
                #keep(m, this);
                m.pools.#pool.fires_once(&m.store, this.handle, bit)
            }

            #[inline(always)]
            fn #after(m: &mut M, this: &Active<#width>, body: Flow, next: u32) -> Flow<Fate> {
                match body {
                    Ok(()) if m.pools.#pool.is_alive(this.handle) => Ok(Fate::Alive),
                    Ok(()) => Ok(Fate::Gone),
                    Err(halt) => m.defer_occurrences(halt, #run, (#shape.id, *this), (next, #fresh)),
                }
            }
        });
        quote!(#report #propagation)
    }

    fn storage(&self, pred: PredId, pool: &Pool) -> TokenStream {
        let predicate = self.plan.predicate(pred);
        let [field, shape, keep, remove] =
            ["pool", "SHAPE", "keep", "remove"].map(|it| self.names.item(it, pred));
        let (id, index, width) =
            (number(pool.number.into()), number(pred.index()), number(self.width(pred)));
        let modes = predicate.modes.iter().map(|mode| match mode {
            Mode::Int => quote!(Mode::Int),
            Mode::Ground => quote!(Mode::Ground),
            Mode::Any => quote!(Mode::Any),
        });
        let positions = |positions: &Vec<usize>| {
            let positions = positions.iter().copied().map(number);
            quote!(&[#(#positions),*])
        };
        let (keys, watched) = (pool.keys.iter().map(positions), positions(&pool.watched));
        let wake = wake(pool.sees_any_change);
        let watch =
            (!pool.watched.is_empty()).then(|| quote!(m.watch(&#shape, this.handle, &this.args);));
        let ticket = number(predicate.modes.len());
        let (fresh, cursors) = (self.fresh_cursors(pred), number(self.cursors(pred)));
        let withdraw =
            predicate.table.map(|_| quote!(m.store.withdraw(this.args[#ticket].ticket());));
        quote! {
            const #fresh: [Handle; #cursors] = [Handle::NEWEST; #cursors];
            const #shape: Shape = Shape {
                id: PoolId(#id),
                predicate: PredId(#index),
                modes: &[#(#modes),*],
                keys: &[#(#keys),*],
                watched: #watched,
                wake: #wake,
            };

            #[inline]
            fn #keep(m: &mut M, this: &mut Active<#width>) {
                if !this.is_stored() {
                    m.pools.#field.insert(&#shape, &mut m.store, this);
                    #watch
                }
            }

            #[inline]
            fn #remove(m: &mut M, this: &Active<#width>) {
                m.pools.#field.remove(&m.store, this.handle);
                #withdraw
            }
        }
    }
}
