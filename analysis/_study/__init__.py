"""What a study is made of: a resumable folder, figures with claims, and a page."""
