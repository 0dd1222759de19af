% dlog rules ontologies/claims/claims.ofn ontologies/claims/risk.bpl --goal 'risky(Firm)'

:- t_norm(product).
:- lambda_cut(0.3).

suspect ~ Flagged = 0.9.

risky(Firm) :- suspect(Firm).
% It would be suspect if someone whom it pays turned out to be an insider.
risky(Firm) :- claimed(Firm, _), pays(Firm, Payee), (Insider(Payee) => suspect(Firm)) with 0.5.
