"""What all documents share: numbers, languages, templates, fonts, figures and the PDF."""
