// The examples on the first page. Their files are those of ontologies/.

export const EXAMPLES = [
  {
    file: "iocaste.ofn",
    title: "Iocaste",
    about: "Who has a patricide child with a child who is none? It takes case analysis to tell.",
    conjunctive: "Ans(?x)",
    sparql: "SELECT ?x WHERE { ?x a :Ans }",
  },
  {
    file: "university.ttl",
    title: "University",
    about: "Definitions, an inverse and a transitive role. Nobody is said to be a chair.",
    conjunctive: "q(?x, ?n) :- Chair(?x), memberOf(?x, ?d), partOf(?d, northbridge), name(?x, ?n)",
    sparql: "SELECT ?x ?n WHERE {\n  ?x a :Student .\n  OPTIONAL { ?x :name ?n }\n}",
  },
  {
    file: "alcoholic.dig",
    title: "Alcoholic",
    about: "A negative conclusion, from data that says of nobody whether they drink.",
    conjunctive: "not Alcoholic(?x)",
    sparql: "SELECT ?x WHERE { ?x a [ owl:complementOf <Alcoholic> ] }",
  },
  {
    file: "happy.ofn",
    title: "Happy",
    about: "No cases here, so the whole program is one SQL statement.",
    conjunctive: "Happy(?x)",
    sparql: "SELECT ?x WHERE { ?x a :Happy }",
  },
].map((example) => ({ ...example, kb: `example-${example.title.toLowerCase()}` }));
