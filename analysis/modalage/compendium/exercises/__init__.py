"""The checks of the course's exercises: a module for each lesson.

They stand here, and not in the lessons, so that a student's notebook gives no answer
away. A check takes the student's answers and then the exercise's data, from which it
works out what is right. So it follows a change of the lesson's sex, years or seed.
"""
