//! One occurrence: matching the active constraint, looping over partners, and firing.
//!
//! A rule that keeps the active constraint goes on looking after it has fired. Its body may have
//! removed anything, so the search starts again from the top, with each loop moved on to a bookmark.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::guard::Unbound;
use super::scope::{Scope, label};
use super::{Emitter, number};
use crate::logic::PredId;
use crate::plan::{History, Lookup, Mode, Occurrence, Rule, Way};
use crate::program::{Head, Origin, Role, Test};

struct Join<'a> {
    emitter: &'a Emitter<'a>,
    rule: &'a Rule,
    occurrence: &'a Occurrence,
    /// Its number among its predicate's occurrences.
    at: usize,
    scope: Scope<'a>,
}

impl Emitter<'_> {
    pub(super) fn occurrence(&self, pred: PredId, at: usize) -> TokenStream {
        let occurrence = &self.plan.predicate(pred).occurrences[at];
        let rule = &self.plan.rules[occurrence.rule];
        let code =
            Join { emitter: self, rule, occurrence, at, scope: Scope::new(self, &rule.chr) }.code();
        let name = self.names.item(&format!("try{at}"), pred);
        let (width, cursors) = (number(self.width(pred)), number(self.cursors(pred)));
        let text = self.rule_doc(rule);
        let from = self.resumes(occurrence).then(|| quote!(mut from: [Handle; #cursors]));
        quote! {
            #text
            #[inline]
            fn #name(m: &mut M, this: &mut Active<#width>, #from) -> Flow<Fate> {
                #code
            }
        }
    }
}

impl<'a> Join<'a> {
    fn head(&self, head: usize) -> &'a Head {
        &self.rule.chr.heads[head]
    }

    fn item(&self, kind: &str, head: usize) -> Ident {
        self.emitter.names.item(kind, self.head(head).call.pred)
    }

    /// The local for the constraint that matches a head.
    fn constraint(&self, head: usize) -> Ident {
        if head == self.occurrence.head {
            format_ident!("this")
        } else {
            format_ident!("head{head}")
        }
    }

    /// Whether the active constraint survives a firing.
    fn goes_on(&self) -> bool {
        self.head(self.occurrence.head).role == Role::Kept
    }

    fn code(mut self) -> TokenStream {
        let skip = quote!(return Ok(Fate::Alive););
        if self.rule.chr.origin == Origin::Splitting {
            self.scope.push(quote!(if !m.is_splitting() { #skip }));
        }
        for partner in &self.occurrence.partners {
            let pool = self.item("pool", partner.head);
            self.scope.push(quote!(if m.pools.#pool.is_empty() { #skip }));
        }
        self.match_head(self.occurrence.head, &self.occurrence.tests, &skip);
        for lookup in self.occurrence.partners.iter().filter(|it| it.is_sought_first) {
            let Way::Index(index) = lookup.way else { continue };
            let (pool, parts, index) =
                (self.item("pool", lookup.head), self.key_parts(lookup.head, index), number(index));
            let key = self.scope.temporary(&quote!(hash([#(#parts),*])));
            let cursor = quote!(&mut m.pools.#pool.seek(#index, #key, Handle::NEWEST));
            self.scope
                .push(quote!(if m.pools.#pool.next(#index, #key, #cursor).is_none() { #skip }));
        }
        let (start, rest) = (self.scope.take(), self.level(0));
        if self.occurrence.partners.is_empty() {
            return quote!(#start #rest);
        }
        if !self.goes_on() {
            return quote!(#start #rest Ok(Fate::Alive));
        }
        let pool = self.item("pool", self.occurrence.head);
        quote! {
            'search: loop {
                if this.is_stored() && !m.pools.#pool.is_alive(this.handle) {
                    return Ok(Fate::Gone);
                }
                #start
                #rest
                #skip
            }
        }
    }

    fn match_head(&mut self, head: usize, tests: &[usize], skip: &TokenStream) {
        let (call, constraint) = (&self.head(head).call, self.constraint(head));
        for (at, (pattern, &mode)) in
            call.args.iter().zip(&self.emitter.plan.predicate(call.pred).modes).enumerate()
        {
            let at = number(at);
            self.scope.match_argument(pattern, mode, &quote!(#constraint.args[#at]), skip);
        }
        for &test in tests {
            match &self.rule.chr.guard[test] {
                Test::Run(_) => {
                    self.emitter.guard_call(self.occurrence.rule, &mut self.scope, skip)
                }
                test => self.scope.test(test, skip, Unbound::Skip(skip)),
            }
        }
    }

    /// The loop over the partner at this level, with all that is inside it.
    fn level(&mut self, level: usize) -> TokenStream {
        let partners = &self.occurrence.partners;
        let Some(lookup) = partners.get(level) else { return self.fire() };
        let (pool, partner) = (self.item("pool", lookup.head), self.constraint(lookup.head));
        let (cursor, start) = (format_ident!("cursor{level}"), format_ident!("start{level}"));
        let (seek, next) = match &lookup.way {
            Way::Scan => {
                (quote!(m.pools.#pool.scan_from(#start)), quote!(m.pools.#pool.scan(&mut #cursor)))
            }
            &Way::Index(index) => {
                let parts = self.key_parts(lookup.head, index);
                let (key, index) =
                    (self.scope.temporary(&quote!(hash([#(#parts),*]))), number(index));
                let next = quote!(m.pools.#pool.next(#index, #key, &mut #cursor));
                (quote!(m.pools.#pool.seek(#index, #key, #start)), next)
            }
            Way::Neighbours(shared) => {
                let args = &self.head(lookup.head).call.args;
                let shared = Vec::from_iter(shared.iter().map(|&at| self.scope.value(&args[at])));
                let next = quote!(m.pools.#pool.pop(&mut #cursor));
                (quote!(m.neighbours(&m.pools.#pool, &[#(#shared),*], #start)), next)
            }
        };
        let (before, from) = (self.scope.take(), self.start(level));
        let earlier = partners[..level].iter().map(|it| it.head).chain([self.occurrence.head]);
        let pred = self.head(lookup.head).call.pred;
        for other in earlier.filter(|&it| self.rule.chr.heads[it].call.pred == pred) {
            let other = self.constraint(other);
            self.scope.push(quote!(if #partner.handle.slot == #other.handle.slot { continue; }));
        }
        if self.rule.history == History::Youngest {
            self.scope.push(quote!(if #partner.handle.serial > this.handle.serial { continue; }));
        }
        let label = label(&partner);
        self.match_head(lookup.head, &lookup.tests, &quote!(continue #label;));
        let (matching, inner) = (self.scope.take(), self.level(level + 1));
        quote! {
            #before
            let #start = #from;
            let mut #cursor = #seek;
            #label: while let Some(#partner) = #next {
                #matching
                #inner
            }
        }
    }

    fn key_parts(&mut self, head: usize, index: usize) -> Vec<TokenStream> {
        let call = &self.head(head).call;
        let predicate = self.emitter.plan.predicate(call.pred);
        let key = predicate.pool.as_ref().map_or(&[][..], |pool| &pool.keys[index]);
        let part = |&at: &usize| match (predicate.modes[at], self.scope.int(&call.args[at])) {
            (Mode::Int, Some(int)) => quote!(#int as u64),
            (mode, _) => {
                let value = self.scope.value(&call.args[at]);
                match mode {
                    // What is not an integer matches nothing, wherever it looks.
                    Mode::Int => quote!(m.store.as_int(#value).unwrap_or(0) as u64),
                    Mode::Ground | Mode::Any => quote!(m.store.hash(#value)),
                }
            }
        };
        key.iter().map(part).collect()
    }

    /// Where the loop at this level starts.
    fn start(&self, level: usize) -> TokenStream {
        match level.checked_sub(1) {
            _ if !self.goes_on() => quote!(Handle::NEWEST),
            None => quote!(from[0]),
            Some(outer) => {
                let (level, resumed) = (number(level), format_ident!("start{outer}"));
                let partner = self.constraint(self.occurrence.partners[outer].head);
                quote!(from[#level].under(#resumed, #partner.handle))
            }
        }
    }

    fn fire(&mut self) -> TokenStream {
        let (chr, active) = (&self.rule.chr, self.occurrence.head);
        let heads = || 0..chr.heads.len();
        let keep = self.item("keep", active);
        let observed = !chr.body.is_empty() || self.rule.history != History::Needless;
        let has_bit = matches!(self.rule.history, History::Bit(_));
        let keep = (self.goes_on() && observed && !has_bit).then(|| quote!(#keep(m, this);));
        let history = self.history();
        let report = self.rule.id.map(|id| {
            let id = number(id.0 as usize);
            if self.occurrence.partners.is_empty() {
                let report = self.item("report", active);
                return quote!(#report(m, this, #id)?;);
            }
            let (shapes, constraints) = (heads().map(|it| self.item("SHAPE", it)), heads().map(|it| self.constraint(it)));
            quote!(if m.must_report() { m.report(RuleId(#id), &[#((&#shapes, &{ #constraints.args })),*])?; })
        });
        let removals = heads().filter(|&head| chr.heads[head].role == Role::Removed).map(|head| {
            let (remove, constraint) = (self.item("remove", head), self.constraint(head));
            quote!(#remove(m, &#constraint);)
        });
        let removals: TokenStream = removals.collect();
        let bookmarks = self.bookmarks();
        let finish = self.finish();
        quote!(#keep #history #report #bookmarks #removals #finish)
    }

    fn history(&self) -> Option<TokenStream> {
        let skip = if self.occurrence.partners.is_empty() {
            quote!(return Ok(Fate::Alive);)
        } else {
            quote!(continue;)
        };
        let first_time = match self.rule.history {
            History::Needless | History::Youngest => return None,
            History::Bit(bit) => {
                let first = self.item("first", self.occurrence.head);
                quote!(#first(m, this, #bit))
            }
            History::Recorded => {
                let id = number(self.rule.id?.0 as usize);
                let heads = (0..self.rule.chr.heads.len()).map(|head| {
                    let (shape, constraint) = (self.item("SHAPE", head), self.constraint(head));
                    quote!((#shape.id, #constraint.handle))
                });
                quote!(m.fires_once(RuleId(#id), [#(#heads),*]))
            }
        };
        Some(quote!(if !#first_time { #skip }))
    }

    /// Notes where each loop is to resume: at its partner, or for the innermost just after.
    fn bookmarks(&self) -> TokenStream {
        let partners = if self.goes_on() { &self.occurrence.partners[..] } else { &[] };
        let bookmark = |(level, lookup): (usize, &Lookup)| {
            let (pool, partner) = (self.item("pool", lookup.head), self.constraint(lookup.head));
            let (cursor, at) = (format_ident!("cursor{level}"), number(level));
            match lookup.way {
                _ if level + 1 < partners.len() => quote!(from[#at] = #partner.handle;),
                Way::Scan => quote!(from[#at] = m.pools.#pool.scan_bookmark(#cursor);),
                Way::Index(_) => quote!(from[#at] = m.pools.#pool.bookmark(#cursor);),
                Way::Neighbours(_) => quote!(from[#at] = #partner.handle.before();),
            }
        };
        partners.iter().enumerate().map(bookmark).collect()
    }

    /// Runs the body, and goes on as the active constraint's fate demands.
    fn finish(&mut self) -> TokenStream {
        let (active, emitter) = (self.occurrence.head, self.emitter);
        let single = self.occurrence.partners.is_empty();
        if self.rule.chr.body.is_empty() {
            return match self.goes_on() {
                false => quote!(return Ok(Fate::Gone);),
                true if single => quote!(Ok(Fate::Alive)),
                true => quote!(continue 'search;),
            };
        }
        let (body, last_call) = emitter.body_call(self.occurrence.rule, &mut self.scope);
        let (arguments, own) = (self.scope.take(), self.head(active).call.pred);
        let [enter, run, after, shape] =
            ["enter", "run", "after", "SHAPE"].map(|it| self.item(it, active));
        let finished = last_call.map_or(body.clone(), |pred| {
            let post = emitter.names.item("post", pred);
            quote!(match #body { Ok(args) => #post(m, args), Err(halt) => Err(halt) })
        });
        let (at, next) = (number(self.at), number(self.at + 1));
        let rest = match self.goes_on() {
            false if last_call == Some(own) => quote! {
                let args = #body?;
                *this = #enter(m, args)?;
                return Ok(Fate::Replaced);
            },
            false => quote!(return #finished.map(|()| Fate::Gone);),
            true if single => quote! {
                let flow = #finished;
                #after(m, this, flow, #next)
            },
            true => quote! {
                let flow = #finished;
                match flow {
                    Ok(()) => continue 'search,
                    Err(halt) => return m.defer_occurrences(halt, #run, (#shape.id, *this), (#at, from)),
                }
            },
        };
        quote!(#arguments #rest)
    }
}
