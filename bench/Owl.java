import java.io.File;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.io.OWLXMLOntologyFormat;
import org.semanticweb.owlapi.model.IRI;
import org.semanticweb.owlapi.model.OWLClass;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.OWLOntologyManager;

/** `Owl convert FROM TO` writes OWL/XML. `Owl instances FILE CLASS...` prints each class with each instance, by HermiT. */
public class Owl {
    public static void main(String[] arguments) throws Exception {
        OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
        OWLOntology ontology = manager.loadOntologyFromOntologyDocument(new File(arguments[1]));
        if (arguments[0].equals("convert")) {
            manager.saveOntology(ontology, new OWLXMLOntologyFormat(), IRI.create(new File(arguments[2])));
            return;
        }
        Reasoner reasoner = new Reasoner(ontology);
        StringBuilder lines = new StringBuilder();
        for (int place = 2; place < arguments.length; place++) {
            OWLClass asked = manager.getOWLDataFactory().getOWLClass(IRI.create(arguments[place]));
            reasoner.getInstances(asked, false).getFlattened()
                .forEach(instance -> lines.append(asked.getIRI() + "\t" + instance.getIRI() + "\n"));
        }
        System.out.print(lines);
    }
}
