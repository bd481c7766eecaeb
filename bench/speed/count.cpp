// count XPATH FILE...: how many nodes an XPath selects in some files, by pugixml.
#include <iostream>
#include <pugixml.hpp>

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    const pugi::xpath_query query(argv[1]);
    size_t count = 0;
    for (int at = 2; at < argc; ++at) {
        pugi::xml_document document;
        if (const auto parsed = document.load_file(argv[at]); !parsed) {
            std::cerr << argv[at] << ": " << parsed.description() << '\n';
            return 2;
        }
        count += query.evaluate_node_set(document).size();
    }
    std::cout << count << '\n';
}
