<?xml version="1.0" encoding="UTF-8"?>
<!-- An abstracting service: each record has several years. Those of revision are made up. -->
<Abstracts>
  <Record>
    <DateRevised><Year>2019</Year></DateRevised>
    <Article>
      <ArticleTitle>Computing Machinery and Intelligence</ArticleTitle>
      <Journal><Title>Mind</Title><PubDate><Year>1950</Year></PubDate></Journal>
      <AuthorList>
        <Author><LastName>Turing</LastName><ForeName>Alan</ForeName></Author>
      </AuthorList>
    </Article>
  </Record>
  <Record>
    <DateRevised><Year>2021</Year></DateRevised>
    <Article>
      <ArticleTitle>Programming a Computer for Playing Chess</ArticleTitle>
      <Journal><Title>Philosophical Magazine</Title><PubDate><Year>1950</Year></PubDate></Journal>
      <AuthorList>
        <Author><LastName>Shannon</LastName><ForeName>Claude</ForeName></Author>
      </AuthorList>
    </Article>
  </Record>
  <Record>
    <DateRevised><Year>2019</Year></DateRevised>
    <Article>
      <ArticleTitle>Molecular Structure of Nucleic Acids</ArticleTitle>
      <Journal><Title>Nature</Title><PubDate><Year>1953</Year></PubDate></Journal>
      <AuthorList>
        <Author><LastName>Watson</LastName><ForeName>James</ForeName></Author>
        <Author><LastName>Crick</LastName><ForeName>Francis</ForeName></Author>
      </AuthorList>
    </Article>
  </Record>
  <Record>
    <DateRevised><Year>2019</Year></DateRevised>
    <Article>
      <ArticleTitle>Molecular Configuration in Sodium Thymonucleate</ArticleTitle>
      <Journal><Title>Nature</Title><PubDate><Year>1953</Year></PubDate></Journal>
      <AuthorList>
        <Author><LastName>Franklin</LastName><ForeName>Rosalind</ForeName></Author>
        <Author><LastName>Gosling</LastName><ForeName>Raymond</ForeName></Author>
      </AuthorList>
    </Article>
  </Record>
  <Record>
    <DateRevised><Year>2021</Year></DateRevised>
    <Article>
      <ArticleTitle>Propagation of Electrical Signals along Giant Nerve Fibres</ArticleTitle>
      <Journal><Title>Proceedings of the Royal Society B</Title><PubDate><Year>1952</Year></PubDate></Journal>
      <AuthorList>
        <Author><LastName>Hodgkin</LastName><ForeName>Alan</ForeName></Author>
        <Author><LastName>Huxley</LastName><ForeName>Andrew</ForeName></Author>
      </AuthorList>
    </Article>
  </Record>
</Abstracts>
